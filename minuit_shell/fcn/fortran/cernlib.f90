! Functions of CERNLIB that fits often use, from their definitions. They are computed in double
! precision, so the last digit of a single result may differ from CERNLIB's own.

! The normal distribution function.
double precision function dfreq(x)
  double precision, intent(in) :: x
  dfreq = erfc(-x / sqrt(2d0)) / 2
end function

real function freq(x)
  real, intent(in) :: x
  double precision, external :: dfreq
  freq = real(dfreq(dble(x)))
end function

! The chance that a chi-square with n degrees of freedom exceeds x. With h = x/2 it is the sum of
! exp(-h) h**a / Gamma(a+1) over a = n/2-1, n/2-2, ... >= 0, plus erfc(sqrt(h)) if n is odd.
real function prob(x, n)
  real, intent(in) :: x
  integer, intent(in) :: n
  double precision :: a, h, total
  integer :: k
  if (n < 1 .or. x < 0) error stop 'PROB(X,N) needs X >= 0 and N >= 1'
  prob = 1
  if (x == 0) return
  h = x / 2d0
  total = mod(n, 2) * erfc(sqrt(h))
  do k = n - 2, 0, -2
    a = k / 2d0
    total = total + exp(a * log(h) - h - log_gamma(a + 1))
  end do
  prob = real(total)
end function
