! The random generators, on the state that generators.py lays out. Seeding is left to the host.

module minuit_generators
  implicit none
  integer, parameter :: unit = 2**24
  integer :: seed, lux(24), i, j, carry, given, gap, mar(97), p, q, c
  common /minuit_state/ seed, lux, i, j, carry, given, gap, mar, p, q, c
contains
  integer function lux_step() result(v)
    v = lux(j) - lux(i) - carry
    carry = merge(1, 0, v < 0)
    v = iand(v, unit - 1)
    lux(i) = v
    i = merge(24, i - 1, i == 1)
    j = merge(24, j - 1, j == 1)
  end function

  ! The cell of a summed histogram in which a random number falls, from 0, and how far into it.
  subroutine draw_cell(id, cell, part)
    integer, intent(in) :: id
    integer, intent(out) :: cell
    real, intent(out) :: part
    integer, external :: minuit_summed_cells
    real, external :: rndm, minuit_sum
    integer :: above, middle
    real :: r
    if (minuit_summed_cells(id) == 0) call minuit_accumulate(id)
    above = minuit_summed_cells(id)
    cell = 0
    part = 0
    if (above == 0) return
    r = rndm(0.)
    do while (above > cell + 1)
      middle = (cell + above) / 2
      if (minuit_sum(id, middle) <= r) cell = middle
      if (cell /= middle) above = middle
    end do
    part = (r - minuit_sum(id, cell)) / (minuit_sum(id, above) - minuit_sum(id, cell))
  end subroutine

  real function within(id, axis, cell, part)
    integer, intent(in) :: id, axis, cell
    real, intent(in) :: part
    real, external :: minuit_scale
    within = minuit_scale(id, axis, cell, 0) &
      + minuit_scale(id, axis, cell, 1) * (minuit_scale(id, axis, cell, 2) + part)
  end function
end module

real function rndm(ignored)
  use minuit_generators, only: seed, unit
  seed = int(iand(69069_8 * seed, 2_8**32 - 1))
  rndm = max(real(shiftr(seed, 8)), 0.5) / unit
end function

subroutine rannor(a, b)
  radius = sqrt(-2 * log(rndm(0.)))
  angle = 6.283185 * rndm(0.)
  a = radius * sin(angle)
  b = radius * cos(angle)
end subroutine

subroutine ranlux(values, n)
  use minuit_generators
  real :: values(n)
  integer :: v
  if (i == 0) call minuit_start_ranlux
  do k = 1, n
    v = lux_step()
    values(k) = real(v) / unit
    if (v < 4096) values(k) = max(v + real(lux(j)) / unit, 1. / unit) / unit
    given = mod(given + 1, 24)
    do m = 1, merge(gap, 0, given == 0)
      v = lux_step()
    end do
  end do
end subroutine

subroutine ranmar(values, n)
  use minuit_generators
  real :: values(n)
  if (p == 0) call minuit_start_ranmar
  do k = 1, n
    mar(p) = modulo(mar(p) - mar(q), unit)
    c = modulo(c - 7654321, 16777213)
    values(k) = real(modulo(mar(p) - c, unit)) / unit
    p = merge(97, p - 1, p == 1)
    q = merge(97, q - 1, q == 1)
  end do
end subroutine

! Normal numbers, as the ratio of two uniform ones from the given generator.
subroutine rnormx(values, n, generator)
  real :: values(n), u(2)
  external generator
  do k = 1, n
    do
      call generator(u, 2)
      v = 1.7156 * (u(2) - 0.5)
      if (v * v <= -4 * u(1) * u(1) * log(u(1))) exit
    end do
    values(k) = v / u(1)
  end do
end subroutine

subroutine rnorml(values, n)
  real :: values(n)
  external ranmar
  call rnormx(values, n, ranmar)
end subroutine

! These have CERNLIB's distributions but not its streams, which the host says at the first call.
real function ranf()
  logical, save :: is_told = .false.
  real :: u(1)
  if (.not. is_told) call minuit_other_stream('RANF')
  is_told = .true.
  u = 0
  do while (u(1) == 0)
    call ranmar(u, 1)
  end do
  ranf = u(1)
end function

! By inversion, on parts of the mean that are small enough for exp(-part).
subroutine rnpssn(mean, n, status)
  logical, save :: is_told = .false.
  real :: mean, u(2)
  integer :: status
  real(8) :: left, part, term, rest
  if (.not. is_told) call minuit_other_stream('RNPSSN')
  is_told = .true.
  status = merge(0, 1, mean > 0 .and. mean < huge(n) / 2)
  left = merge(mean, 0., status == 0)
  n = 0
  do while (left > 0)
    part = min(left, 500d0)
    left = left - part
    call ranmar(u, 2)
    term = exp(-part)
    rest = u(1) + u(2) / 2d0**24 - term
    k = 0
    do while (rest > 0 .and. term > 0)
      k = k + 1
      term = term * part / k
      rest = rest - term
    end do
    n = n + k
  end do
end subroutine

real function hrndm1(id)
  use minuit_generators, only: draw_cell, within
  call draw_cell(id, k, part)
  hrndm1 = within(id, 0, k, part)
end function

subroutine hrndm2(id, x, y)
  use minuit_generators, only: draw_cell, within
  call draw_cell(id, k, part)
  x = within(id, 0, k, part)
  y = within(id, 1, k, rndm(0.))
end subroutine
