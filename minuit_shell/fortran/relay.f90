! Both ends of the mailbox that relay.py describes. Each waits on a semaphore of the other's.

module minuit_relay
  use iso_c_binding
  implicit none
  integer(8), parameter :: microsecond = 1000, second = 1000000 * microsecond
  integer(8), parameter :: spinning = 200 * microsecond  ! longer than the other takes to wake up
  integer(8), parameter :: patience = 20000 * microsecond  ! a nearer deadline costs a timer
  integer, parameter :: shell = 1, worker = 2

  type, bind(c) :: mailbox
    integer(c_int64_t) :: f, unset_f
    integer(c_int) :: asked, answered, is_served, npar, processors(2)
    integer(c_int) :: outputs(2, 2)  ! the worker's two pipes, as poll takes them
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
    deadline = start + patience
    is_woken = sem_timedwait(box%semaphores(1, side), &
                             int([deadline / second, mod(deadline, second)], c_long)) == 0
  end function

  subroutine wake(box, side) bind(c, name='minuit_wake')
    type(mailbox), volatile :: box
    integer(c_int), value :: side
    if (sem_post(box%semaphores(1, side)) /= 0) box%is_served = 0
  end subroutine

  subroutine begin(box) bind(c, name='minuit_begin')
    type(mailbox), volatile :: box
    box%asked = 0
    box%answered = 0
    box%is_served = 1 + sem_init(box%semaphores(1, shell), 1, 0)
    if (sem_init(box%semaphores(1, worker), 1, 0) /= 0) box%is_served = 0
  end subroutine

  ! 1 if F is there, and nothing else needs the shell's attention.
  integer(c_int) function ask(box, npar) bind(c, name='minuit_ask')
    type(mailbox), volatile :: box
    integer(c_int), value :: npar
    ask = 0
    box%asked = box%asked + 1
    if (box%is_served == 0) return
    box%npar = npar
    call wake(box, worker)
    if (.not. is_woken(box, shell)) return
    if (box%answered /= box%asked) return
    if (poll(box%outputs, 2_c_long, 0) == 0) ask = 1
  end function
end module

! Answer until nothing is asked for a while, or until woken without a question.
subroutine minuit_serve(box, fcn, gin, x, futil)
  use minuit_relay
  implicit none
  type(mailbox), volatile :: box
  external :: fcn, futil
  integer(1) :: gin(*), x(*)
  integer :: npar, iflag, ignored
  do while (is_woken(box, worker))
    if (box%asked == box%answered) exit
    npar = box%npar
    iflag = 4
    box%f = box%unset_f
    call fcn(npar, gin, box%f, x, iflag, futil)
    call flush()
    ignored = fflush(c_null_ptr)
    box%answered = box%answered + 1
    call wake(box, shell)
  end do
  box%is_served = 0
end subroutine
