C     Chi-square of an exponential decay on a flat background.
C     The counts are data cards in the command file, decay.mnc.
      SUBROUTINE FCN(NPAR,GIN,F,X,IFLAG,FUTIL)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION GIN(*),X(*),COUNTS(100)
      SAVE N,WIDTH,COUNTS
      IF (IFLAG.EQ.1) READ (5,*) N,WIDTH,(COUNTS(I),I=1,N)
      F=0
      DO 10 I=1,N
         EXPECT=X(1)*EXP(-(I-0.5D0)*WIDTH/X(2))+X(3)
         F=F+(COUNTS(I)-EXPECT)**2/COUNTS(I)
   10 CONTINUE
      IF (IFLAG.EQ.3) WRITE (6,20) F,N-NPAR
   20 FORMAT (' CHI-SQUARE',F8.2,' FOR',I3,' DEGREES OF FREEDOM')
      END
