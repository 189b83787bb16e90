! Special functions, in double precision. native.py lists the names under which they are called.

module minuit_functions
  implicit none
  double precision, parameter :: pi = acos(-1d0), euler = 0.57721566490153286d0
  complex(8), parameter :: i1 = (0, 1)
  double precision, parameter :: step = 0.25d0  ! in ln u; the trapezoidal rule errs by exp(-pi**2/step)
contains
  subroutine require(holds, complaint)
    logical, intent(in) :: holds
    character(*), intent(in) :: complaint
    if (holds) return
    write (0, '(2a)') 'Fortran runtime error: ', complaint
    call exit(2)
  end subroutine

  ! The regularised upper incomplete gamma function: by its series, or by its continued fraction.
  double precision function gamma_tail(a, x) result(tail)
    double precision, intent(in) :: a, x
    double precision :: term, total
    integer :: k
    tail = 1
    if (x <= 0) return
    if (x < a + 1) then
      tail = 1 - gamma_head(a, x)
      return
    end if
    total = 0
    do k = 120 + 10 * nint(sqrt(a)), 1, -1
      term = x + 2 * k + 1 - a + total
      total = k * (a - k) / term
    end do
    tail = exp(a * log(x) - x - log_gamma(a)) / (x + 1 - a + total)
  end function

  double precision function gamma_head(a, x) result(head)
    double precision, intent(in) :: a, x
    double precision :: term
    integer :: k
    head = 0
    if (x <= 0) return
    term = exp(a * log(x) - x - log_gamma(a + 1))
    k = 0
    do while (term > 1d-17 * head)
      head = head + term
      k = k + 1
      term = term * x / (a + k)
    end do
  end function

  double precision function gamma_distribution(x, a) result(p)
    double precision, intent(in) :: x, a
    call require(a > 0, 'GAMDIS(X,A) needs A > 0')
    if (x < a + 1) then
      p = gamma_head(a, x)
    else
      p = 1 - gamma_tail(a, x)
    end if
  end function

  double precision function chi_square_tail(x, n) result(tail)
    double precision, intent(in) :: x
    integer, intent(in) :: n
    call require(n >= 1 .and. .not. x < 0, 'PROB(X,N) needs X >= 0 and N >= 1')
    tail = gamma_tail(n / 2d0, x / 2)
  end function

  double precision function chi_square_quantile(p, n) result(x)
    double precision, intent(in) :: p
    integer, intent(in) :: n
    double precision :: leap
    integer :: k
    call require(n >= 1 .and. p >= 0 .and. p < 1, 'CHISIN(Q,N) needs 0 <= Q < 1 and N >= 1')
    x = 0
    leap = 2d0 * n + 100
    do k = 1, 90
      if (gamma_distribution((x + leap) / 2, n / 2d0) < p) x = x + leap
      leap = leap / 2
    end do
  end function

  ! Newton's method on the logarithm of the nearer tail, which is concave, so it cannot go astray.
  double precision function normal_quantile(p) result(x)
    double precision, intent(in) :: p
    double precision :: tail, scaled
    integer :: k
    call require(p > 0 .and. p < 1, 'GAUSIN(P) needs 0 < P < 1')
    tail = min(p, 1 - p)
    x = sqrt(-log(2 * tail))
    do k = 1, 7
      scaled = erfc_scaled(x)
      x = x + (log(scaled / (2 * tail)) - x**2) * scaled * sqrt(pi) / 2
    end do
    x = sign(x * sqrt(2d0), p - 0.5d0)
  end function

  double precision function kolmogorov_tail(x) result(tail)
    double precision, intent(in) :: x
    integer :: k
    tail = 1
    if (abs(x) > 0.15d0) tail = -2 * sum([((-1)**k * exp(-2 * (k * x)**2), k = 1, 30)])
  end function

  double precision function binomial(x, k)
    double precision, intent(in) :: x
    integer, intent(in) :: k
    integer :: j
    binomial = merge(1, 0, k >= 0)
    do j = 1, k
      binomial = binomial * (x - j + 1) / j
    end do
  end function

  ! Along the path of steepest descent, the Landau density becomes the mean of u exp(-u) over
  ! 0 < t < pi, and its integral that of exp(-u), where u = (t / sin t) exp(-x - t cot t). With
  ! t = 2 atan(w) the integrand is even and smooth in w, so the trapezoidal rule converges quickly.
  double precision function landau(x, is_density)
    double precision, intent(in) :: x
    logical, intent(in) :: is_density
    double precision :: width, w, ratio, u
    if (.not. (x > -7 .and. x < 1d9)) then
      landau = merge(0d0, merge(1 / x**2, 1 - 1 / x, is_density), x < 0)
      return
    end if
    width = 0.2d0 / max(1d0, exp(-(x + 1) / 2))
    w = 0
    if (x > 50) w = (x - 30 - log(x)) * 2 / pi  ! before that, u is below exp(-25)
    landau = merge(0d0, atan(w) + width**2 * w / (12 * (1 + w**2)**2), is_density)
    w = w + width / 2
    do
      ratio = atan(w) / w
      u = ratio * (1 + w**2) * exp(-x - ratio * (1 - w**2))
      landau = landau + merge(u, 1d0, is_density) * exp(-u) / (1 + w**2) * width
      if (u > 30 + exp(-x - 1)) exit
      w = w + width
    end do
    landau = landau * 2 / pi
  end function

  ! exp(-|x|) I(x): the power series, or beyond 20 the asymptotic one.
  double precision function scaled_i(order, x) result(total)
    integer, intent(in) :: order
    double precision, intent(in) :: x
    double precision :: term
    integer :: k
    term = (x / 2)**order * exp(-abs(x))
    if (abs(x) > 20) term = sign(1d0, x)**order / sqrt(2 * pi * abs(x))
    total = term
    do k = 1, 40
      if (abs(x) > 20) then
        term = term * ((2 * k - 1)**2 - 4 * order**2) / (8 * k * abs(x))
      else
        term = term * x**2 / (4 * k * (k + order))
      end if
      total = total + term
      if (abs(term) < 1d-17 * abs(total)) exit
    end do
  end function

  ! exp(x) K(x), the integral of exp(x - x cosh t) cosh(order t) over t > 0.
  double precision function scaled_k(order, x) result(total)
    integer, intent(in) :: order
    double precision, intent(in) :: x
    double precision :: width, term
    integer :: k
    call require(x > 0, 'the Bessel function K needs X > 0')
    width = step / sqrt(1 + x / 4)
    total = 0.5d0
    do k = 1, 4000
      term = exp(-2 * x * sinh(k * width / 2)**2) * cosh(order * k * width)
      total = total + term
      if (.not. term > 1d-17 * total) exit
    end do
    total = total * width
  end function

  ! The entire part of the exponential integral: E1(z) + ln z + Euler's constant.
  complex(8) function ein(z)
    complex(8), intent(in) :: z
    complex(8) :: term
    integer :: k
    term = z
    ein = z
    k = 0
    do while (abs(term) > 1d-17 * abs(ein))
      k = k + 1
      term = -term * z * k / (k + 1)**2
      ein = ein + term
    end do
  end function

  complex(8) function e1(z)
    complex(8), intent(in) :: z
    integer :: k
    call require(z /= 0, 'the exponential and cosine integrals need X /= 0')
    if (abs(z) < 2 .or. dble(z) < 0) then
      e1 = ein(z) - log(z) - euler
      return
    end if
    e1 = 0
    do k = 120, 1, -1  ! its continued fraction
      e1 = -k**2 / (z + 2 * k + 1 + e1)
    end do
    e1 = exp(-z) / (z + 1 + e1)
  end function

  double precision function sine_integral(x)
    double precision, intent(in) :: x
    if (abs(x) < 2) then
      sine_integral = aimag(ein(i1 * x))
    else
      sine_integral = aimag(e1(i1 * x)) + sign(pi / 2, x)
    end if
  end function

  ! The real part. Identities bring the argument to where the series is quick.
  recursive double precision function dilogarithm(x) result(y)
    double precision, intent(in) :: x
    double precision, parameter :: sixth = pi**2 / 6
    integer :: k
    if (abs(x) > 1) then
      y = merge(2 * sixth, -sixth, x > 0) - log(abs(x))**2 / 2 - dilogarithm(1 / x)
    else if (x == 1) then
      y = sixth
    else if (x > 0.5d0) then
      y = sixth - log(x) * log(1 - x) - dilogarithm(1 - x)
    else if (x < -0.5d0) then
      y = -log(1 - x)**2 / 2 - dilogarithm(x / (x - 1))
    else
      y = 0
      do k = 48, 1, -1
        y = (y + 1d0 / k**2) * x
      end do
    end if
  end function

  ! w(z) = exp(-z**2) erfc(-iz) is i/pi times the integral of exp(-t**2) / (z - t). The trapezoidal
  ! rule gives it, with a term for the pole, on whichever of two grids keeps further from z.
  recursive complex(8) function faddeeva(z) result(w)
    complex(8), intent(in) :: z
    double precision, parameter :: h = 0.5d0
    integer :: k
    double precision, parameter :: nodes(26) = [(k * h / 2, k = 1, 26)], heights(26) = exp(-nodes**2)
    logical :: has_zero
    if (aimag(z) < 0) then
      w = 2 * exp(-z**2) - faddeeva(-z)
      return
    end if
    has_zero = abs(modulo(dble(z) / h, 1d0) - 0.5d0) < 0.25d0
    k = merge(2, 1, has_zero)
    w = 2 * z * sum(heights(k::2) / (z**2 - nodes(k::2)**2))
    if (has_zero) w = w + 1 / z
    w = w * i1 * h / pi
    if (aimag(z) < pi / h) then
      w = w + 2 * exp(-z**2) / (1 + merge(-1, 1, has_zero) * exp(-2 * pi * i1 * z / h))
    end if
  end function
end module
