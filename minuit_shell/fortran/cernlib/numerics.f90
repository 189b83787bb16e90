! Integrals, zeros and interpolation.

module minuit_quadrature
  use minuit_functions, only: pi, require
  implicit none
  double precision :: coarse(8, 2) = 0, fine(16, 2) = 0
contains
  ! Gauss's nodes and weights on -1..1, from the zeros of Legendre's polynomial.
  function gauss_rule(n) result(rule)
    integer, intent(in) :: n
    double precision :: rule(n, 2), x, p(0:n), slope
    integer :: i, j, pass
    call require(n >= 1, 'a Gauss rule needs at least one point')
    do i = 1, n
      x = -cos(pi * (i - 0.25d0) / (n + 0.5d0))
      do pass = 1, 6
        p(0:1) = [1d0, x]
        do j = 2, n
          p(j) = ((2 * j - 1) * x * p(j - 1) - (j - 1) * p(j - 2)) / j
        end do
        slope = n * (x * p(n) - p(n - 1)) / (x**2 - 1)
        x = x - p(n) / slope
      end do
      rule(i, :) = [x, 2 / ((1 - x**2) * slope**2)]
    end do
  end function

  ! The user's function, whichever of the two precisions it has.
  recursive double precision function at(x, single, double)
    double precision, intent(in) :: x
    real, external, optional :: single
    double precision, external, optional :: double
    if (present(single)) at = single(real(x))
    if (present(double)) at = double(x + 0)
  end function

  recursive double precision function area(rule, a, b, single, double)
    double precision, intent(in) :: rule(:, :), a, b
    real, external, optional :: single
    double precision, external, optional :: double
    integer :: k
    area = 0
    do k = 1, size(rule, 1)
      area = area + rule(k, 2) * at((a + b + rule(k, 1) * (b - a)) / 2, single, double)
    end do
    area = area * (b - a) / 2
  end function

  ! From a on, take the largest of all, a half, a quarter ... of the rest on which the rules of 8
  ! and 16 points differ by at most absolute + relative * |integral|. `error` sums the differences.
  recursive double precision function integral(a, b, absolute, relative, error, single, double)
    double precision, intent(in) :: a, b, absolute, relative
    double precision, intent(out) :: error
    real, external, optional :: single
    double precision, external, optional :: double
    double precision :: low, high, part, change, finest
    if (fine(1, 2) == 0) then
      coarse = gauss_rule(8)
      fine = gauss_rule(16)
    end if
    finest = merge(1d-6, 1d-14, present(single))
    integral = 0
    error = 0
    low = a
    high = b
    do while (low /= b)
      part = area(fine, low, high, single, double)
      change = abs(part - area(coarse, low, high, single, double))
      if (change > absolute + max(relative, finest) * abs(part) .and. &
          abs(high - low) > finest * max(abs(a), abs(b))) then
        high = (low + high) / 2
      else
        integral = integral + part
        error = error + change
        if (part /= part) exit
        low = high
        high = b
      end if
    end do
  end function

  recursive double precision function zero(a, b, eps, single, double)
    double precision, intent(in) :: a, b, eps
    real, external, optional :: single
    double precision, external, optional :: double
    double precision :: first, leap
    first = at(a, single, double)
    call require(first * at(b, single, double) <= 0, 'a zero is sought between ends of like sign')
    zero = a
    leap = b - a
    do while (abs(leap) > max(eps / 16, 1d-16) * (1 + abs(zero)))
      leap = leap / 2
      if (at(zero + leap, single, double) * first > 0) zero = zero + leap
    end do
  end function
end module

recursive real function gauss(f, a, b, eps)
  use minuit_quadrature
  real, external :: f
  real :: a, b, eps
  double precision :: error
  gauss = real(integral(dble(a), dble(b), dble(eps), dble(eps), error, single=f))
end function

recursive double precision function dgauss(f, a, b, eps)
  use minuit_quadrature
  double precision, external :: f
  double precision :: a, b, eps, error
  dgauss = integral(a, b, eps, eps, error, double=f)
end function

recursive subroutine radapt(f, a, b, segments, relative, absolute, total, error)
  use minuit_quadrature
  real, external :: f
  real :: a, b, relative, absolute, total, error
  integer :: segments
  double precision :: found
  total = real(integral(dble(a), dble(b), dble(absolute), dble(relative), found, single=f))
  error = real(found)
end subroutine

recursive subroutine dadapt(f, a, b, segments, relative, absolute, total, error)
  use minuit_quadrature
  double precision, external :: f
  double precision :: a, b, relative, absolute, total, error
  integer :: segments
  total = integral(a, b, absolute, relative, error, double=f)
end subroutine

recursive real function rgquad(f, a, b, n)
  use minuit_quadrature
  real, external :: f
  real :: a, b
  integer :: n
  rgquad = real(area(gauss_rule(n), dble(a), dble(b), single=f))
end function

recursive double precision function dgquad(f, a, b, n)
  use minuit_quadrature
  double precision, external :: f
  double precision :: a, b
  integer :: n
  dgquad = area(gauss_rule(n), a, b, double=f)
end function

subroutine dgset(a, b, n, x, w)
  use minuit_quadrature
  integer :: n
  double precision :: a, b, x(n), w(n), rule(n, 2)
  rule = gauss_rule(n)
  x = (a + b + rule(:, 1) * (b - a)) / 2
  w = rule(:, 2) * (b - a) / 2
end subroutine

subroutine rgset(a, b, n, x, w)
  real :: x(n), w(n)
  double precision :: nodes(n), weights(n)
  call dgset(dble(a), dble(b), n, nodes, weights)
  x = real(nodes)
  w = real(weights)
end subroutine

double precision function dsimps(f, a, b, n)
  use minuit_functions, only: require
  double precision :: f(0:n), a, b
  call require(n > 0 .and. mod(n, 2) == 0, 'Simpson''s rule needs an even N')
  dsimps = (f(0) + 4 * sum(f(1::2)) + 2 * sum(f(2:n - 2:2)) + f(n)) * (b - a) / (3 * n)
end function

real function simps(f, a, b, n)
  real :: f(0:n)
  double precision, external :: dsimps
  simps = real(dsimps(dble(f), dble(a), dble(b), n))
end function

recursive real function rzerox(a, b, eps, most, f, mode)
  use minuit_quadrature
  real, external :: f
  real :: a, b, eps
  integer :: most, mode
  rzerox = real(zero(dble(a), dble(b), dble(eps), single=f))
end function

recursive double precision function dzerox(a, b, eps, most, f, mode)
  use minuit_quadrature
  double precision, external :: f
  double precision :: a, b, eps
  integer :: most, mode
  dzerox = zero(a, b, eps, double=f)
end function

! MINUIT's inversion of a symmetric matrix, which programs borrow. A is N by N within A(L,M).
subroutine mnvert(a, l, m, n, ifail)
  double precision :: a(l, m)
  ifail = 1
  if (n < 1 .or. any([(a(k, k) <= 0, k = 1, n)])) return
  call dinv(n, a, l, unused, ifail)
  ifail = abs(ifail)
end subroutine

! The polynomial of degree m through the points around x. For an even m there are two such sets
! of points, and where the table has both, their mean is taken.
real function divdif(f, a, n, x, m)
  use minuit_functions, only: require
  real :: f(n), a(n)
  integer :: below
  call require(n >= 2 .and. m >= 1, 'DIVDIF needs N >= 2 and M >= 1')
  k = min(m, 10, n - 1)
  below = count((a - x) * (a(n) - a(1)) <= 0)
  divdif = real((through(below - k / 2) + through(below - (k - 1) / 2)) / 2)
contains
  double precision function through(wanted)
    integer :: wanted, first
    double precision :: p(0:k)
    first = max(1, min(wanted, n - k))
    associate (y => f(first:), t => dble(a(first:first + k)))
      p = y(:k + 1)
      do j = 1, k  ! Neville's scheme
        p(:k - j) = ((x - t(1 + j:)) * p(:k - j) - (x - t(:k + 1 - j)) * p(1:k + 1 - j)) &
          / (t(:k + 1 - j) - t(1 + j:))
      end do
    end associate
    through = p(0)
  end function
end function
