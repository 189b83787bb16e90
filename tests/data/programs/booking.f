C     CERNLIB beside MINUIT: a histogram of random numbers is fitted with
C     a constant, and written to a file. The program has its own PROB.
      PROGRAM BOOK
      EXTERNAL FCN, FLAT
      COMMON /LEVEL/ PAR
      COMMON /PAWC/ HMEM(10000)
      DOUBLE PRECISION VAL, ERR, B, A(1,1)
      CHARACTER*10 NAME
      CALL HLIMIT(10000)
      CALL HBOOK1(1,'FLAT',10,0.,1.,0.)
      DO 10 I = 1, 1000
   10 CALL HFILL(1,RNDM(DUMMY),0.,1.)
      PAR = 1
      CALL HFITH(1,FLAT,'QN',1,PAR,STEP,PMIN,PMAX,SIGMA,CHI2)
      CALL MNINIT(5,8,7)
      CALL MNPARM(1,'LEVEL',50.D0,1.D0,0.D0,0.D0,IERR)
      CALL MNCOMD(FCN,'MIGRAD',IERR,0)
      CALL MNPOUT(1,NAME,VAL,ERR,B,B,IERR)
      CALL MNEMAT(A,1)
      CALL DINV(1,A,1,WORK,IFAIL)
      WRITE (6,'(3F8.2)') VAL, A(1,1), PROB(1.,1)
      CALL HPRINT(1)
      CALL HRPUT(0,'flat.hbook',' ')
      X = HI(99,1)
      END

      SUBROUTINE FCN(NPAR,G,F,P,IFLAG,FUTIL)
      DOUBLE PRECISION F, P(*)
      F = 0
      DO 10 I = 1, 10
   10 F = F + (HI(1,I) - P(1))**2
      END

      FUNCTION FLAT(X)
      COMMON /LEVEL/ PAR
      IF (IARGC() .GT. 0 .AND. PAR .GT. 50) STOP 9
      FLAT = PAR
      END

      FUNCTION PROB(X,N)
      PROB = -1
      END
