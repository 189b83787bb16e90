! MINUIT's input and output, on the program's own units. A failure leaves its message in the text.
! All take the same arguments: the unit, a text, the length of that, and a status.

subroutine minuit_write(unit, text, length, status) bind(c)
  integer :: unit, length, status
  character :: text(length)
  character(len=length) :: lines
  character(len=200) :: message
  integer :: first, last
  lines = transfer(text, lines)
  first = 1
  status = 0
  do while (first <= length .and. status == 0)
    last = first + index(lines(first:), new_line('a')) - 1
    write (unit, '(a)', iostat=status, iomsg=message) lines(first:last - 1)
    first = last + 1
  end do
  if (status == 0) flush (unit, iostat=status, iomsg=message)
  if (status /= 0) call minuit_give(message, text, length)
end subroutine

subroutine minuit_read(unit, text, length, status) bind(c)
  integer :: unit, length, status
  character :: text(length)
  character(len=length) :: record, message
  record = ''
  read (unit, '(a)', iostat=status, iomsg=message) record
  if (status > 0) record = message
  call minuit_give(record, text, length)
end subroutine

subroutine minuit_open(unit, text, length, status) bind(c)
  integer :: unit, length, status
  character :: text(length)
  character(len=length) :: name
  character(len=200) :: message
  name = transfer(text, name)
  open (unit, file=name, iostat=status, iomsg=message)
  if (status /= 0) call minuit_give(message, text, length)
end subroutine

subroutine minuit_rewind(unit, text, length, status) bind(c)
  integer :: unit, length, status
  character :: text(length)
  character(len=200) :: message
  rewind (unit, iostat=status, iomsg=message)
  if (status /= 0) call minuit_give(message, text, length)
end subroutine

! The status is the unit's file descriptor, or -1 if it is not open. The text is the file's name.
subroutine minuit_inquire(unit, text, length, status) bind(c)
  integer :: unit, length, status
  character :: text(length)
  character(len=length) :: name
  name = ''
  status = fnum(unit)
  if (status >= 0) inquire (unit, name=name)
  call minuit_give(name, text, length)
end subroutine

! The status is the number of bytes before the next record.
subroutine minuit_tell(unit, text, length, status) bind(c)
  integer :: unit, length, status
  character :: text(length)
  status = int(min(ftell(unit), int(huge(status), 8)))
end subroutine

subroutine minuit_give(string, text, length)
  integer :: length, i
  character(len=*) :: string
  character :: text(*)
  length = len_trim(string)
  do i = 1, length
    text(i) = string(i:i)
  end do
end subroutine
