C     A whole program, as it was linked with CERNLIB. It reads counts
C     behind lead plates, and MINUIT reads on in the same input:
C         minuit-shell absorber.f < absorber.dat
      PROGRAM ABSORB
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      EXTERNAL FCN
      CHARACTER*10 NAME
      COMMON /PLATES/ THICK(50), COUNTS(50), N
      READ (5,*) N, (THICK(I), COUNTS(I), I = 1, N)
      CALL MINUIT(FCN,0)
      CALL MNPOUT(2,NAME,VALUE,ERROR,BLOW,BHIGH,INDEX)
      WRITE (6,10) VALUE*LOG(2.D0), ERROR*LOG(2.D0)
   10 FORMAT (' HALF-VALUE LAYER', F6.2, ' +-', F5.2, ' MM')
      END

      SUBROUTINE FCN(NPAR,GIN,F,X,IFLAG,FUTIL)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION GIN(*), X(*)
      COMMON /PLATES/ THICK(50), COUNTS(50), N
      F = 0
      DO 10 I = 1, N
         F = F + (COUNTS(I) - X(1)*EXP(-THICK(I)/X(2)))**2/COUNTS(I)
   10 CONTINUE
      END
