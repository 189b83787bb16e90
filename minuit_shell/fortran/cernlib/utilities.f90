! KERNLIB's arrays, bits, text and clocks. A result may be stored over an operand, so arrays are
! worked on element by element. Sums are single, and taken in order.

subroutine vzero(words, n)
  integer :: words(n)
  words = 0
end subroutine

subroutine uzero(words, first, last)
  integer :: words(*), first
  words(first:last) = 0
end subroutine

subroutine vfill(words, n, word)
  integer :: words(n), word
  words = word
end subroutine

subroutine ufill(words, first, last, word)
  integer :: words(*), first, word
  words(first:last) = word
end subroutine

subroutine ucopy(from, to, n)
  integer :: from(n), to(n)
  do k = 1, n
    to(k) = from(k)
  end do
end subroutine

! For arrays that overlap.
subroutine ucopy2(from, to, n)
  integer, target :: from(n), to(n)
  to = [from]
end subroutine

subroutine vlinco(a, s, b, t, c, n)
  real :: a(n), b(n), c(n)
  c = a * s + b * t
end subroutine

subroutine vadd(a, b, c, n)
  real :: a(n), b(n), c(n)
  c = a + b
end subroutine

subroutine vsub(a, b, c, n)
  real :: a(n), b(n), c(n)
  c = a - b
end subroutine

subroutine vmul(a, b, c, n)
  real :: a(n), b(n), c(n)
  c = a * b
end subroutine

subroutine vscale(a, s, c, n)
  real :: a(n), c(n)
  c = a * s
end subroutine

subroutine vbias(a, s, c, n)
  real :: a(n), c(n)
  c = a + s
end subroutine

subroutine vunit(a, c, n)
  real :: a(n), c(n)
  if (any(a /= 0)) c = a / sqrt(sum(a**2))
end subroutine

subroutine cross(a, b, c)
  real :: a(3), b(3), c(3)
  c = [a(2) * b(3) - a(3) * b(2), a(3) * b(1) - a(1) * b(3), a(1) * b(2) - a(2) * b(1)]
end subroutine

! Reorder INDEX so that it lists the words in order: as reals if mode > 0, or else as integers.
! Unless `partial` is set, it starts as 1..n. A merge sort, so equal words keep their order.
subroutine sortzv(words, index, n, mode, way, partial)
  integer :: words(*), index(n), way, partial, width
  double precision, allocatable :: keys(:)
  integer, allocatable :: order(:), merged(:)
  logical :: takes_left
  if (partial == 0) index = [(k, k = 1, n)]
  keys = dble(words(index))
  if (mode > 0) keys = dble(transfer(words(index), 0., n))
  if (way /= 0) keys = -keys
  order = [(k, k = 1, n)]
  merged = order
  width = 1
  do while (width < n)
    do low = 1, n, 2 * width
      middle = min(low + width, n + 1)
      last = min(low + 2 * width - 1, n)
      i = low
      j = middle
      do k = low, last
        takes_left = j > last
        if (i < middle .and. j <= last) takes_left = keys(order(i)) <= keys(order(j))
        merged(k) = order(merge(i, j, takes_left))
        if (takes_left) i = i + 1
        if (.not. takes_left) j = j + 1
      end do
    end do
    order = merged
    width = 2 * width
  end do
  index = index(order)
end subroutine

subroutine flpsor(words, n)
  integer :: words(n), index(n)
  call sortzv(words, index, n, 1, 0, 0)
  words = words(index)
end subroutine

subroutine intsor(words, n)
  integer :: words(n), index(n)
  call sortzv(words, index, n, -1, 0, 0)
  words = words(index)
end subroutine

! The place of x in a rising table, or minus that of the last element below it.
function locatf(a, n, x)
  real :: a(n)
  locatf = findloc(a, x, 1)
  if (locatf == 0) locatf = -count(a < x)
end function

! Bits are counted from 1.
subroutine sbyt(value, word, first, n)
  integer :: value, word, first
  call mvbits(value, 0, n, word, first - 1)
end subroutine

subroutine sbit(value, word, i)
  integer :: value, word
  call mvbits(value, 0, 1, word, i - 1)
end subroutine

subroutine sbit0(word, i)
  integer :: word
  word = ibclr(word, i - 1)
end subroutine

subroutine sbit1(word, i)
  integer :: word
  word = ibset(word, i - 1)
end subroutine

function lenocc(text)
  character(*) :: text
  lenocc = len_trim(text)
end function

subroutine cltou(text)
  character(*) :: text
  do k = 1, len(text)
    if (text(k:k) >= 'a' .and. text(k:k) <= 'z') text(k:k) = char(ichar(text(k:k)) - 32)
  end do
end subroutine

subroutine cutol(text)
  character(*) :: text
  do k = 1, len(text)
    if (text(k:k) >= 'A' .and. text(k:k) <= 'Z') text(k:k) = char(ichar(text(k:k)) + 32)
  end do
end subroutine

! Processor seconds, counted from the first call of any of these.
module minuit_clock
  implicit none
  double precision :: start = -1
  real :: allowed = 1e9, latest = 0
contains
  real function used()
    double precision :: now
    call cpu_time(now)
    if (start < 0) start = now
    used = real(now - start)
  end function
end module

subroutine timest(limit)
  use minuit_clock
  real :: limit
  allowed = limit
  latest = used()
end subroutine

subroutine timex(seconds)
  use minuit_clock
  seconds = used()
end subroutine

subroutine timel(seconds)
  use minuit_clock
  seconds = allowed - used()
end subroutine

subroutine timed(seconds)
  use minuit_clock
  seconds = used() - latest
  latest = latest + seconds
end subroutine

! As yymmdd and hhmm.
subroutine datime(day, time)
  integer :: day, time, now(8)
  call date_and_time(values=now)
  day = 10000 * mod(now(1), 100) + 100 * now(2) + now(3)
  time = 100 * now(5) + now(6)
end subroutine

! As dd/mm/yy and hh.mm.ss, in eight bytes each.
subroutine datimh(day, time)
  integer :: day(2), time(2)
  character :: d*8, t*10
  call date_and_time(d, t)
  day = transfer(d(7:8) // '/' // d(5:6) // '/' // d(3:4), day)
  time = transfer(t(1:2) // '.' // t(3:4) // '.' // t(5:6), time)
end subroutine
