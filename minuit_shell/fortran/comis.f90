! What COMIS routines run on: the loop over a function's points, HDERIV, and the units of PAW.

module minuit_slopes
  implicit none
  double precision, allocatable :: latest(:)  ! df/dp at the current point; empty if not wanted
  logical :: supplied = .false.
end module

! `form` is 1, 2 or 3 for a REAL, DOUBLE PRECISION or INTEGER function. Each column of `points`
! holds one point's bytes, `stride` to a coordinate. A function ignores the arguments that it lacks,
! so one call serves F(X), F(X,Y) and F(X,Y,Z).
subroutine minuit_points(address, form, stride, width, n, points, hcfitd, np, values, doubles, &
                         slopes, lacking)
  use iso_c_binding, only: c_funptr, c_f_procpointer, c_int8_t
  use minuit_slopes
  implicit none
  type(c_funptr), value :: address
  integer, intent(in) :: form, stride, width, n, np
  integer(c_int8_t) :: points(width, n)
  double precision, volatile :: hcfitd(25)
  double precision, intent(out) :: values(n), doubles(n), slopes(np, n)
  integer, intent(out) :: lacking  ! how many points got no call of HDERIV
  procedure(real), pointer :: as_single
  procedure(double precision), pointer :: as_double
  procedure(integer), pointer :: as_integer
  integer :: i, y, z

  call c_f_procpointer(address, as_single)
  call c_f_procpointer(address, as_double)
  call c_f_procpointer(address, as_integer)
  y = 1 + stride
  z = y + stride
  latest = [(0d0, i = 1, np)]
  lacking = 0
  do i = 1, n
    supplied = .false.
    select case (form)
    case (1)
      values(i) = as_single(points(1, i), points(y, i), points(z, i))
    case (2)
      values(i) = as_double(points(1, i), points(y, i), points(z, i))
    case default
      values(i) = as_integer(points(1, i), points(y, i), points(z, i))
    end select
    doubles(i) = hcfitd(25)
    slopes(:, i) = latest
    if (.not. supplied) lacking = lacking + 1
  end do
  deallocate(latest)
end subroutine

subroutine hderiv(array, precision)
  use iso_c_binding, only: c_f_pointer, c_loc
  use minuit_slopes
  implicit none
  real, target :: array(*)
  integer, intent(in) :: precision  ! the KIND of the array, which the translation of COMIS adds
  double precision, pointer :: doubles(:)

  if (.not. allocated(latest)) return
  supplied = .true.
  if (precision == kind(1d0)) then
    call c_f_pointer(c_loc(array), doubles, shape(latest))
    latest(:) = doubles
  else
    latest(:) = array(:size(latest))
  end if
end subroutine

! As a main program compiled with -std=legacy would, let a WRITE follow the end of a file.
subroutine minuit_start
  use iso_c_binding, only: c_int
  interface
    subroutine set_options(count, options) bind(c, name='_gfortran_set_options')
      import
      integer(c_int), value :: count
      integer(c_int) :: options(*)  ! standards to warn of and to allow, pedantry, backtraces
    end subroutine
  end interface
  call set_options(4, [0, 2**16 - 1, 0, 0])
end subroutine

! Takes the value of a function that is called as a subroutine.
subroutine minuit_discard(value)
end subroutine

logical function minuit_same(a, b)
  logical, intent(in) :: a, b
  minuit_same = a .eqv. b
end function

logical function minuit_differ(a, b)
  logical, intent(in) :: a, b
  minuit_differ = a .neqv. b
end function

subroutine minuit_open(lun, path, position)
  character(*) :: path, position
  close(lun)
  open(lun, file=path, position=position)
end subroutine

subroutine minuit_rewind(lun)
  rewind(lun, iostat=ignored)
end subroutine

subroutine minuit_close(lun)
  close(lun)
end subroutine
