C     One way of ending for each argument, on Rosenbrock's function.
      PROGRAM ENDS
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      EXTERNAL FCN, SINGLE
      CHARACTER*10 HOW
      COMMON /WAY/ HOW
      COMMON /MN7EXT/ U(100)
      CALL GETARG(1,HOW)
      CALL MNINIT(5,6,7)
      CALL MNCOMD(FCN,'SET PRINT -1',IERR,0)
      CALL MNPARM(1,'X',-1.2D0,0.1D0,0.D0,0.D0,IERR)
      CALL MNPARM(2,'Y',1.D0,0.1D0,0.D0,0.D0,IERR)
      IF (HOW .EQ. 'short') CALL MNCOMD(FCN,'MIGRAD 9',IERR,0)
      IF (HOW .EQ. 'short') STOP
      CALL MNCOMD(FCN,'MIGRAD',IERR,0)
      WRITE (6,*) 'FITTED'
      IF (HOW .EQ. 'format') WRITE (6,'(I5)') 1.5
      IF (HOW .EQ. 'missing') CALL NOSUCH(1)
      IF (HOW .EQ. 'no-fcn') CALL MNEXCM(0,'HESSE',0,0,IERR,0)
      IF (HOW .EQ. 'single') CALL MNCOMD(SINGLE,'HESSE',IERR,0)
      IF (HOW .EQ. 'loop') CALL CTRLC
   10 IF (HOW .EQ. 'loop') GO TO 10
      CALL MNCOMD(FCN,'CALL 3',IERR,0)
      END

      SUBROUTINE FCN(NPAR,G,F,P,IFLAG,FUTIL)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION P(*)
      CHARACTER*10 HOW
      COMMON /WAY/ HOW
      N = N + 1
      IF (N .EQ. 40) THEN
         IF (HOW .EQ. 'stop') STOP 7
         IF (HOW .EQ. 'crash') CALL WILD(%VAL(N-40))
         IF (HOW .EQ. 'meddle') CALL MNCOMD(0,'FIX 1',IERR,0)
         IF (HOW .EQ. 'interrupt') CALL CTRLC
      END IF
      F = 10*(P(2)-P(1)**2)**2 + (1-P(1))**2
      IF (IFLAG .EQ. 3) WRITE (6,*) 'FINAL'
      IF (IFLAG .EQ. 3 .AND. HOW .EQ. 'final') STOP
      IF (IFLAG .EQ. 9) CALL ABORT
      END

      SUBROUTINE WILD(K)
C     It gets an address of 0.
      K = 1
      END

      SUBROUTINE CTRLC
      INTEGER GETPID
      CALL KILL(GETPID(),2)
      END

      SUBROUTINE SINGLE(NPAR,G,F,P,IFLAG,FUTIL)
      F = 1.5
      END
