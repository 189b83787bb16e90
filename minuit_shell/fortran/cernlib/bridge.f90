! The way from Fortran to the hosted routines. A call there is slow, so fills and rows wait here
! until something depends on them, and the values of functions that only read are remembered.

module minuit_bridge
  use iso_c_binding
  implicit none
  integer, parameter :: changes = 0, reads = 1  ! as `Effect` in stubs.py
  integer, parameter :: as_hfill = 0, as_hf1 = 1, as_hf2 = 2, as_hf1e = 3  ! as in filling.py
  integer, parameter :: most_fills = 16384, row_bytes = 2**18, most_spans = 8192
  integer, parameter :: slots = 251, memories = 65521  ! primes, for hashing

  abstract interface
    integer(c_int) function host_routine(number, words, count, state, answer) bind(c)
      import
      integer(c_int), value :: number, count
      integer(c_int64_t) :: words(*)
      integer(c_int) :: state(*)
      real(c_double) :: answer
    end function
  end interface
  procedure(host_routine), pointer :: host

  ! The generators' state, which the host shares.
  integer :: state(130)
  common /minuit_state/ state

  real :: fills(5, most_fills)  ! the bits of identifier and way, then x, y and the weight
  integer :: fill_count = 0

  type :: waiting_rows
    integer :: id, count = 0
    integer(8), allocatable :: spans(:, :)  ! address and size of each part; HFN's row is at 0
    integer(1), allocatable :: bytes(:, :)
  end type
  type(waiting_rows), target :: ntuples(64)
  integer :: ntuple_count = 0

  ! The clock ticks at each fill and each change. An answer holds if it is younger than both.
  type :: memory
    integer(8) :: question(0:4), time
    double precision :: answer
  end type
  type(memory) :: remembered(0:memories - 1)
  integer(8) :: clock = 1, changed = 1, delivered = 0, filled(0:slots - 1) = 0
contains
  recursive double precision function forward(number, effect, words) result(answer)
    integer, intent(in) :: number, effect
    integer(8), intent(in) :: words(:)
    if (effect == changes) call deliver
    if (effect == reads) then
      if (filled(modulo(words(1), slots)) > delivered) call deliver
    end if
    if (host(number, words, size(words), state, answer) /= 0) call exit(1)
    if (effect == changes) call forget
  end function

  recursive double precision function recall(number, effect, words) result(answer)
    integer, intent(in) :: number, effect
    integer(8), intent(in) :: words(:)
    integer(8) :: question(0:4), place, since
    integer :: k
    question = 0
    question(0) = number
    question(1:size(words)) = words
    place = number
    do k = 1, size(words)
      place = modulo(place * 257 + modulo(words(k), memories), memories)
    end do
    since = changed
    if (effect == reads) since = max(since, filled(modulo(words(1), slots)))
    if (remembered(place)%time < since .or. any(remembered(place)%question /= question)) then
      answer = forward(number, effect, words)
      remembered(place) = memory(question, clock, answer)
    end if
    answer = remembered(place)%answer
  end function

  subroutine forget() bind(c, name='minuit_forget_')
    clock = clock + 1
    changed = clock
    ntuple_count = 0
  end subroutine

  recursive subroutine deliver() bind(c, name='minuit_deliver_')
    integer :: k
    if (fill_count > 0) call minuit_fills(fill_count, fills)
    fill_count = 0
    do k = 1, ntuple_count
      if (ntuples(k)%count > 0) call minuit_rows(ntuples(k)%id, ntuples(k)%count, ntuples(k)%bytes)
      ntuples(k)%count = 0
    end do
    delivered = clock
  end subroutine

  subroutine attach(address) bind(c, name='minuit_attach')
    type(c_funptr), value :: address
    call c_f_procpointer(address, host)
    call forget
  end subroutine

  subroutine fill(id, way, x, y, weight)
    integer, intent(in) :: id, way
    real, intent(in) :: x, y, weight
    fill_count = fill_count + 1
    fills(:, fill_count) = [transfer(id, x), transfer(way, x), x, y, weight]
    clock = clock + 1
    filled(modulo(id, slots)) = clock
    if (fill_count == most_fills) call deliver
  end subroutine

  subroutine add_row(id, row)
    integer, intent(in) :: id
    integer(8), intent(in) :: row
    type(waiting_rows), pointer :: it
    integer(1), pointer :: part(:)
    integer(8) :: k, at
    it => rows_of(id, row /= 0)
    if (size(it%spans) == 0) return
    it%count = it%count + 1
    at = 0
    do k = 1, size(it%spans, 2)
      call c_f_pointer(transfer(row + it%spans(1, k), c_null_ptr), part, it%spans(2:, k))
      call copy(part, it%bytes(at + 1, it%count), size(part))
      at = at + size(part)
    end do
    clock = clock + 1
    filled(modulo(id, slots)) = clock
    if (it%count == size(it%bytes, 2)) call deliver
  end subroutine

  subroutine copy(from, to, n)
    integer, intent(in) :: n
    integer(1) :: from(n), to(n)
    to = from
  end subroutine

  function rows_of(id, is_row_wise) result(it)
    integer, intent(in) :: id
    logical, intent(in) :: is_row_wise
    type(waiting_rows), pointer :: it
    integer(8), save :: spans(2, most_spans)
    integer, external :: minuit_spans
    integer :: k, n
    do k = 1, ntuple_count
      it => ntuples(k)
      if (it%id == id) return
    end do
    if (ntuple_count == size(ntuples)) then
      call deliver
      ntuple_count = 0
    end if
    n = minuit_spans(id, merge(1, 0, is_row_wise), most_spans, spans)
    ntuple_count = ntuple_count + 1
    it => ntuples(ntuple_count)
    it = waiting_rows(id, 0, spans(:, :n))
    allocate(it%bytes(sum(spans(2, :n)), 1 + row_bytes / max(sum(spans(2, :n)), 1)))
  end function
end module

subroutine hfill(id, x, y, weight)
  use minuit_bridge
  call fill(id, as_hfill, x, y, weight)
end subroutine

subroutine hf1(id, x, weight)
  use minuit_bridge
  call fill(id, as_hf1, x, 0., weight)
end subroutine

subroutine hf2(id, x, y, weight)
  use minuit_bridge
  call fill(id, as_hf2, x, y, weight)
end subroutine

subroutine hf1e(id, x, weight, error)
  use minuit_bridge
  call fill(id, as_hf1e, x, error, weight)
end subroutine

subroutine hff1(id, address, x, weight)
  use minuit_bridge
  call fill(id, as_hf1, x, 0., weight)
end subroutine

subroutine hff2(id, address, x, y, weight)
  use minuit_bridge
  call fill(id, as_hf2, x, y, weight)
end subroutine

subroutine hfn(id, row)
  use minuit_bridge
  call add_row(id, loc(row))
end subroutine

subroutine hfnt(id)
  use minuit_bridge
  call add_row(id, 0_8)
end subroutine

! The caller has opened the unit itself, and only Fortran knows on which file.
subroutine hrfile(lun, top, options)
  character(*) :: top, options
  character(4096) :: path
  inquire(lun, name=path)
  close(lun)
  call hropen(lun, top, trim(path), options, 1024, status)
end subroutine

! For the hosted routines that take a function: store its parameters, and call it at each point.
recursive subroutine minuit_tabulate(f, target, sizes, parameters, points, values)
  integer :: sizes(3)
  real :: target(sizes(1)), parameters(sizes(1)), points(sizes(2), sizes(3)), values(sizes(3))
  real, external :: f
  target = parameters
  do k = 1, sizes(3)
    values(k) = f(points(1, k), points(2, k))
  end do
end subroutine
