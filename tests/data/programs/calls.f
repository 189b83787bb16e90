C     One habit of calling MINUIT for each argument. The FCN is
C     ((X1-1)/0.5)**2 + ((X2+2)/2)**2 + (X3-X1)**2 + 3.
      PROGRAM CALLS
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      EXTERNAL FCN, OTHER
      CHARACTER HOW*12, NAME*10, LONG*14, LINE*80
      DIMENSION ARG(31), E(4,4), X(120), Y(120)
      COMMON /WAY/ HOW
      DATA ARG /31*1.D0/, E /16*-9.D0/
      CALL GETARG(1,HOW)
      IF (HOW .EQ. 'early') THEN
         CALL MNSTAT(F,EDM,UP,N,NDEF,ISTAT)
         WRITE (6,100) 'MNSTAT', F, EDM, UP
         CALL MNPARM(1,'A',0.D0,0.1D0,0.D0,0.D0,IERR)
         WRITE (6,110) 'CODE', IERR
         STOP
      END IF
      IF (HOW .EQ. 'cards') CALL MINUIT(FCN)
      CALL MNINIT(5,6,7)
      CALL MNCOMD(FCN,'SET PRINT -1',IERR,0)
      IF (HOW .EQ. 'in-fcn') THEN
         CALL MNCOMD(FCN,'CALL FCN 1',IERR,0)
         CALL MNSTAT(F,EDM,UP,N,NDEF,ISTAT)
         CALL MNPOUT(4,NAME,VAL,ERR,B1,B2,IV)
         WRITE (6,100) 'FIRST', F, VAL
      ELSE
         CALL DEFINE
      END IF
      CALL MNEXCM(FCN,'MIGRAD',0,-1,IERR)
      IF (HOW .EQ. 'in-fcn') CALL MNCOMD(FCN,'CALL FCN 3',IERR,0)
      IF (HOW .EQ. 'reader') CALL MNINTR(FCN,0)
      IF (HOW .EQ. 'texts') THEN
         CALL MNCOMD(FCN,'SET PRINT 0',IERR,0)
         CALL TRY(' MIGRAD',ARG,0)
         CALL TRY('   MIGRAD',ARG,0)
         CALL TRY('PARAMETERS',ARG,0)
         CALL TRY('SET INPUT',ARG,1)
         CALL TRY('set nonsense',ARG,0)
         CALL TRY('SET STR',ARG,31)
         CALL MNCOMD(FCN,'                        ',IERR,0)
         WRITE (6,110) 'CODE', IERR
      ELSE IF (HOW .EQ. 'codes') THEN
         CALL TELL('IMPROVE')
         CALL TELL('HESSE')
         CALL TELL('MINOS 0 9')
         CALL TELL('MNCONTOUR 1 1')
         CALL TELL('MNCONTOUR 1 2 3')
         CALL TELL('MNCONTOUR 1 2 4')
         CALL TELL('CONTOUR 1 9')
         CALL TELL('RESTORE 2')
         CALL TELL('COVARIANCE')
         CALL TELL('FIX 9')
         CALL TELL('SIMPLEX 3 1E-20')
         CALL TELL('FIX B')
         CALL TELL('SOLVE')
         CALL TELL('DIAGNOSE')
         CALL TELL('STANDARD')
         CALL TELL('END RETURN')
      ELSE IF (HOW .EQ. 'results') THEN
         CALL MNEMAT(E,4)
         WRITE (6,100) 'EMAT', E(1,1), E(2,2), E(3,1), E(4,1), E(1,4)
         CALL MNPOUT(2,LONG,VAL,ERR,B1,B2,IV)
         WRITE (6,'(3A)') ' NAME [', LONG, ']'
         CALL MNCONT(FCN,1,1,8,X,Y,NFOUND,0)
         WRITE (6,110) 'FOUND', NFOUND
         CALL MNCONT(FCN,1,2,120,X,Y,NFOUND,0)
         WRITE (6,110) 'FOUND', NFOUND
         CALL MNERRS(2,PLUS,EMINUS,PARAB,GCC)
         WRITE (6,100) 'LEFT', X(1), Y(1), PLUS, EMINUS
         CALL MNPRIN(0,42.D0)
         CALL MNEXCM(OTHER,'CALL',4.D0,1,IERR,7.D0)
         CALL MNSTAT(F,EDM,UP,N,NDEF,ISTAT)
         WRITE (6,100) 'OTHER', F, DBLE(ISTAT)
      ELSE IF (HOW .EQ. 'units') THEN
         CALL MNEXCM(0,'SET OUTPUT',12.D0,1,IERR,0)
         WRITE (12,'(A)') ' BEFORE'
         CALL MNCOMD(0,'SHOW OUTPUT',IERR,0)
         WRITE (12,'(A)') ' AFTER'
         CALL MNCOMD(0,'SET OUTPUT 6',IERR,0)
         OPEN (7,FILE='unit7.sav')
         CALL MNCOMD(0,'FIX 3',IERR,0)
         CALL MNSAVE
         CALL MNCOMD(0,'SAVE RESULTS',IERR,0)
         CALL MNCOMD(0,'SAVE own.sav',IERR,0)
         DO 10 K = 21, 31
   10    CALL MNINPU(K,IERR)
         WRITE (6,110) 'CODE', IERR
      ELSE IF (HOW .EQ. 'again') THEN
         CALL MNSETI('OLD')
         CALL MNCOMD(0,'SET RANDOM 77',IERR,0)
         CALL MNCOMD(0,'SET ERR 4',IERR,0)
         CALL MNCOMD(0,'SET STR 2',IERR,0)
         CALL MNINIT(5,6,7)
         CALL MNCOMD(0,'SHOW RANDOM',IERR,0)
         CALL MNCOMD(0,'SHOW TITLE',IERR,0)
         CALL MNSTAT(F,EDM,UP,N,NDEF,ISTAT)
         WRITE (6,100) 'MNSTAT', F, EDM, UP, DBLE(NDEF)
      END IF
  100 FORMAT (1X,A,5F8.3)
  110 FORMAT (1X,A,I4)
      END

      SUBROUTINE DEFINE
      CALL MNPARM(1,'A',0.D0,0.1D0,0.D0,0.D0,IERR)
      CALL MNPARM(2,'B',0.D0,0.1D0,0.D0,0.D0,IERR,0)
      CALL MNPARM(3,' ',0.D0,0.1D0,0.D0,0.D0,IERR)
      CALL MNPARM(4,'OFFSET',3.D0,0.D0,0.D0,0.D0,IERR)
      END

      SUBROUTINE TRY(TEXT,ARG,N)
      EXTERNAL FCN
      CHARACTER TEXT*(*); REAL*8 ARG(*)
      CALL MNEXCM(FCN,TEXT,ARG,N,IERR,0)
      WRITE (6,'(A,I4)') ' CODE', IERR
      END

      SUBROUTINE TELL(LINE)
      EXTERNAL FCN
      CHARACTER*(*) LINE
      CALL MNCOMD(FCN,LINE,IERR,0)
      WRITE (6,'(A,I3,1X,A)') ' CODE', IERR, LINE
      END

      SUBROUTINE FCN(NPAR,G,F,P,IFLAG)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      EXTERNAL FCN2
      DIMENSION P(1)
      CHARACTER HOW*12, NAME*10
      COMMON /WAY/ HOW
      IF (IFLAG .EQ. 1 .AND. HOW .EQ. 'in-fcn') THEN
         CALL DEFINE
         P(4) = P(4) + 2
      ELSE IF (IFLAG .EQ. 1) THEN
         READ (5,*) K, SCALE
         WRITE (6,'(A,I3,F5.1)') ' DATA', K, SCALE
      ELSE IF (IFLAG .EQ. 3 .AND. HOW .EQ. 'in-fcn') THEN
         CALL MNCOMD(FCN2,'MINOS 0 1',IERR,0)
         CALL MNERRS(1,PLUS,EMINUS,PARAB,GCC)
         WRITE (6,'(A,I2,3F8.3)') ' FINAL', IFLAG, P(1), PLUS, EMINUS
      END IF
      CALL FCN2(NPAR,G,F,P,IFLAG)
      END

      SUBROUTINE FCN2(NPAR,G,F,P,IFLAG)
      DOUBLE PRECISION F, P(*)
      F = ((P(1)-1)/0.5D0)**2 + ((P(2)+2)/2)**2 + (P(3)-P(1))**2 + P(4)
      END

      SUBROUTINE OTHER(NPAR,G,F,P,IFLAG,FUTIL)
      DOUBLE PRECISION F, P(*), FUTIL
      F = P(100) - FUTIL
      END

      SUBROUTINE STAND
      WRITE (6,'(A)') ' OWN STAND'
      END
