! Both ends of the mailbox that relay.py describes. Each waits on a semaphore of the other's.

module minuit_relay
  use iso_c_binding
  implicit none
  integer(8), parameter :: microsecond = 1000, second = 1000000 * microsecond
  integer(8), parameter :: spinning = 200 * microsecond  ! longer than the other takes to wake up
  integer(8), parameter :: patience = 20000 * microsecond  ! a nearer deadline costs a timer
  integer(8), parameter :: quick = 50 * microsecond  ! a call beside which a round trip matters
  integer, parameter :: shell = 1, worker = 2, most_rows = 16

  type, bind(c) :: mailbox
    integer(c_int64_t) :: f(most_rows), unset_f
    integer(c_int) :: asked, answered, is_served, is_quick  ! the first two count rows
    integer(c_int) :: outputs(2, 2)  ! the worker's two pipes, as poll takes them
    integer(c_int) :: npar, width, processors(2), has_waited(2)
    integer(c_int64_t) :: semaphores(16, 2)
  end type

  interface
    integer(c_int) function sem_init(semaphore, is_shared, count) bind(c)
      import
      integer(c_int64_t) :: semaphore(*)
      integer(c_int), value :: is_shared, count
    end function
    integer(c_int) function sem_post(semaphore) bind(c)
      import
      integer(c_int64_t) :: semaphore(*)
    end function
    integer(c_int) function sem_trywait(semaphore) bind(c)
      import
      integer(c_int64_t) :: semaphore(*)
    end function
    integer(c_int) function sem_timedwait(semaphore, deadline) bind(c)
      import
      integer(c_int64_t) :: semaphore(*)
      integer(c_long) :: deadline(2)
    end function
    integer(c_int) function clock_gettime(clock, time) bind(c)
      import
      integer(c_int), value :: clock
      integer(c_long) :: time(2)
    end function
    integer(c_int) function sched_getcpu() bind(c)
      import
    end function
    integer(c_int) function sched_getaffinity(process, size, mask) bind(c)
      import
      integer(c_int), value :: process
      integer(c_size_t), value :: size
      integer(c_int64_t) :: mask(*)
    end function
    integer(c_int) function poll(files, count, milliseconds) bind(c)
      import
      integer(c_int) :: files(*)
      integer(c_long), value :: count
      integer(c_int), value :: milliseconds
    end function
    integer(c_int) function fflush(stream) bind(c)
      import
      type(c_ptr), value :: stream
    end function
  end interface
  procedure(sched_getaffinity), bind(c) :: sched_setaffinity
contains
  integer(8) function now()
    integer(c_long) :: time(2)
    now = clock_gettime(0, time)
    now = time(1) * second + time(2)
  end function

  ! Spinning pays only while the other side has a processor of its own.
  logical function is_woken(box, side)
    type(mailbox), volatile :: box
    integer, intent(in) :: side
    integer(8) :: start, deadline
    start = now()
    box%processors(side) = sched_getcpu()
    is_woken = .true.
    do while (box%processors(shell) /= box%processors(worker) .and. abs(now() - start) < spinning)
      if (sem_trywait(box%semaphores(1, side)) == 0) return
    end do
    if (box%processors(shell) /= box%processors(worker)) box%has_waited(side) = 1
    deadline = start + patience
    is_woken = sem_timedwait(box%semaphores(1, side), &
                             int([deadline / second, mod(deadline, second)], c_long)) == 0
  end function

  ! On a busy machine the two seldom run at the same time, and do better to take turns on one
  ! processor. The worker is free to move again, and the system parts them once it has one idle.
  subroutine join(box)
    type(mailbox), volatile :: box
    integer(c_int64_t) :: allowed(0:15), one(0:15)
    integer :: there
    box%has_waited = 0
    there = box%processors(shell)
    if (there < 0 .or. there >= 64 * size(one)) return
    one = 0
    one(there / 64) = ibset(0_8, mod(there, 64))
    if (sched_getaffinity(0, sizeof(allowed), allowed) /= 0) return
    if (sched_setaffinity(0, sizeof(one), iand(one, allowed)) /= 0) return
    if (sched_setaffinity(0, sizeof(allowed), allowed) == 0) box%processors(worker) = there
  end subroutine

  subroutine wake(box, side) bind(c, name='minuit_wake')
    type(mailbox), volatile :: box
    integer(c_int), value :: side
    if (sem_post(box%semaphores(1, side)) /= 0) box%is_served = 0
  end subroutine

  subroutine begin(box) bind(c, name='minuit_begin')
    type(mailbox), volatile :: box
    box%asked = 0
    box%is_served = 1 + sem_init(box%semaphores(1, shell), 1, 0)
    if (sem_init(box%semaphores(1, worker), 1, 0) /= 0) box%is_served = 0
  end subroutine

  ! 1 if every F is there, and nothing else needs the shell's attention. A row has `width` bytes.
  integer(c_int) function ask(box, npar, count, width, rows, place) bind(c, name='minuit_ask')
    type(mailbox), volatile :: box
    integer(c_int), value :: npar, count, width
    integer(c_int8_t) :: rows(count * width), place(count * width)
    ask = 0
    box%answered = 0
    if (box%is_served == 0) return
    place = rows
    box%npar = npar
    box%width = width
    box%asked = count
    call wake(box, worker)
    if (.not. is_woken(box, shell)) return
    if (box%answered /= count .or. box%f(count) == box%unset_f) return
    if (poll(box%outputs, 2_c_long, 0) == 0) ask = 1
  end function
end module

! Answer until nothing is asked for a while, or until woken without a question. A call that is slow,
! or sets no F, is the last of its rows.
subroutine minuit_serve(box, fcn, gin, x, rows, futil)
  use minuit_relay
  implicit none
  type(mailbox), volatile :: box
  external :: fcn, futil
  integer(1) :: gin(*), x(*), rows(*)
  integer :: npar, iflag, row, width, ignored
  integer(8) :: start
  width = 0
  do while (is_woken(box, worker))
    if (box%asked == 0) exit
    x(box%width + 1:width) = 0
    width = box%width
    start = now()
    do row = 1, box%asked
      x(:width) = rows((row - 1) * width + 1:row * width)
      npar = box%npar
      iflag = 4
      box%f(row) = box%unset_f
      call fcn(npar, gin, box%f(row), x, iflag, futil)
      call flush()
      ignored = fflush(c_null_ptr)
      box%answered = row
      box%is_quick = merge(1, 0, now() - start < row * quick)
      if (box%f(row) == box%unset_f .or. now() - start > patience) exit
    end do
    box%asked = 0
    if (box%is_quick == 1 .and. any(box%has_waited == 1)) call join(box)
    call wake(box, shell)
  end do
  x(:width) = 0
  box%is_served = 0
end subroutine
