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

! The Landau density. Along the path of steepest descent its defining integral becomes the mean of
! u exp(-u) over 0 < t < pi, where u = (t / sin t) exp(-x - t cot t). With t = 2 atan(w) the
! integrand is even and smooth in w, so the trapezoidal rule converges exponentially.
real function denlan(x)
  real, intent(in) :: x
  double precision, parameter :: pi = acos(-1d0)
  double precision :: step, w, ratio, u, total
  if (.not. (x > -7 .and. x < 1e9)) then
    denlan = merge(0., 1 / x**2, x < 0)
    return
  end if
  step = 0.2d0 / max(1d0, exp(-(x + 1d0) / 2))
  w = step / 2
  if (x > 50) w = (x - 30d0 - log(dble(x))) * 2 / pi  ! before that, u is below exp(-25)
  total = 0
  do
    ratio = atan(w) / w
    u = ratio * (1 + w**2) * exp(-x - ratio * (1 - w**2))
    total = total + u * exp(-u) / (1 + w**2)
    if (u > 30 + exp(-x - 1d0)) exit
    w = w + step
  end do
  denlan = real(total * 2 * step / pi)
end function

! The integral of f from a to b. An interval is halved until Gauss's rule of five points changes by
! less than eps * (1 + |integral|) on halving it. A single f cannot be asked for more than 1e-6.
module minuit_quadrature
  implicit none
  double precision, parameter :: near = sqrt(5 - 2 * sqrt(10d0 / 7)) / 3
  double precision, parameter :: far = sqrt(5 + 2 * sqrt(10d0 / 7)) / 3
  double precision, parameter :: nodes(5) = [-far, -near, 0d0, near, far]
  double precision, parameter :: root = 13 * sqrt(70d0)
  double precision, parameter :: weights(5) = ([322, 322, 512, 322, 322] + root * [-1, 1, 0, 1, -1]) / 900
  integer, parameter :: least_halvings = 2, most_halvings = 24
contains
  recursive function integral(a, b, eps, depth, single, double) result(total)
    double precision, intent(in) :: a, b, eps
    integer, intent(in) :: depth
    real, external, optional :: single
    double precision, external, optional :: double
    double precision :: total, middle
    middle = (a + b) / 2
    if (depth >= least_halvings) then
      total = rule(a, middle) + rule(middle, b)
      if (depth == most_halvings) return
      if (.not. (abs(total - rule(a, b)) > eps * (1 + abs(total)))) return
    end if
    total = integral(a, middle, eps, depth + 1, single, double)
    total = total + integral(middle, b, eps, depth + 1, single, double)
  contains
    recursive double precision function rule(low, high) result(area)
      double precision, intent(in) :: low, high
      double precision :: x
      integer :: k
      area = 0
      do k = 1, size(nodes)
        x = (low + high + nodes(k) * (high - low)) / 2
        if (present(single)) area = area + weights(k) * single(real(x))
        if (present(double)) area = area + weights(k) * double(x)
      end do
      area = area * (high - low) / 2
    end function
  end function
end module

recursive real function gauss(f, a, b, eps) result(total)
  use minuit_quadrature
  real, external :: f
  real, intent(in) :: a, b, eps
  total = real(integral(dble(a), dble(b), max(dble(eps), 1d-6), 0, single=f))
end function

recursive double precision function dgauss(f, a, b, eps) result(total)
  use minuit_quadrature
  double precision, external :: f
  double precision, intent(in) :: a, b, eps
  total = integral(a, b, max(eps, 1d-14), 0, double=f)
end function

! gfortran has these built in. They are repeated for routines that declare them EXTERNAL.
module minuit_built_in
  implicit none
contains
  real function external_erf(x) bind(c, name='erf_')
    real, intent(in) :: x
    external_erf = erf(x)
  end function

  real function external_erfc(x) bind(c, name='erfc_')
    real, intent(in) :: x
    external_erfc = erfc(x)
  end function

  real function external_gamma(x) bind(c, name='gamma_')
    real, intent(in) :: x
    external_gamma = gamma(x)
  end function

  real function external_algama(x) bind(c, name='algama_')
    real, intent(in) :: x
    external_algama = log_gamma(x)
  end function

  double precision function external_derf(x) bind(c, name='derf_')
    double precision, intent(in) :: x
    external_derf = erf(x)
  end function

  double precision function external_derfc(x) bind(c, name='derfc_')
    double precision, intent(in) :: x
    external_derfc = erfc(x)
  end function

  double precision function external_dgamma(x) bind(c, name='dgamma_')
    double precision, intent(in) :: x
    external_dgamma = gamma(x)
  end function

  double precision function external_dlgama(x) bind(c, name='dlgama_')
    double precision, intent(in) :: x
    external_dlgama = log_gamma(x)
  end function
end module

subroutine vzero(words, n)
  integer, intent(in) :: n
  integer, intent(out) :: words(n)
  words = 0
end subroutine

subroutine ucopy(from, to, n)
  integer, intent(in) :: n, from(n)
  integer, intent(out) :: to(n)
  to = from
end subroutine
