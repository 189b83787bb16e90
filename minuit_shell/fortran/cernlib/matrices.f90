! Linear equations. This text is compiled twice: native.py turns each leading X of a routine's name
! into R or D, and WP into its kind. A is N by N within A(IDIM,*). IFAIL is 0, or -1 on failure.

! Factorise as LU, by elimination with the largest pivot of each column. IR notes the exchanges.
! JFAIL is -1 or 1 if the determinant is too small or too large to be held.
subroutine Xfact(n, a, idim, ir, ifail, det, jfail)
  use minuit_functions, only: require
  real(WP) :: a(idim, n), det
  integer :: ir(n)
  call require(n >= 1 .and. idim >= n, 'a matrix routine needs 1 <= N <= IDIM')
  ifail = 0
  jfail = 0
  det = 1
  do k = 1, n
    ir(k) = k - 1 + max(maxloc(abs(a(k:n, k)), 1), 1)
    if (.not. abs(a(ir(k), k)) > 0) then
      ifail = -1
      det = 0
      return
    end if
    if (ir(k) /= k) a([k, ir(k)], :) = a([ir(k), k], :)
    det = merge(det, -det, ir(k) == k) * a(k, k)
    a(k + 1:n, k) = a(k + 1:n, k) / a(k, k)
    do j = k + 1, n
      a(k + 1:n, j) = a(k + 1:n, j) - a(k + 1:n, k) * a(k, j)
    end do
  end do
  if (abs(det) < tiny(det)) jfail = -1
  if (abs(det) > huge(det)) jfail = 1
end subroutine

! Solve for the M columns of B, from those factors.
subroutine Xfeqn(n, a, idim, ir, m, b)
  real(WP) :: a(idim, n), b(idim, m)
  integer :: ir(n)
  do k = 1, n
    if (ir(k) /= k) b([k, ir(k)], :) = b([ir(k), k], :)
  end do
  do j = 1, m
    do k = 1, n
      b(k + 1:n, j) = b(k + 1:n, j) - a(k + 1:n, k) * b(k, j)
    end do
    do k = n, 1, -1
      b(k, j) = b(k, j) / a(k, k)
      b(:k - 1, j) = b(:k - 1, j) - a(:k - 1, k) * b(k, j)
    end do
  end do
end subroutine

subroutine Xfinv(n, a, idim, ir)
  real(WP) :: a(idim, n)
  integer :: ir(n)
  real(WP), allocatable :: b(:, :)
  allocate(b(idim, n), source=0._WP)
  forall (k = 1:n) b(k, k) = 1
  call Xfeqn(n, a, idim, ir, n, b)
  a(:n, :) = b(:n, :)
end subroutine

! These three leave their working array alone: old programs give it any type and length.
subroutine Xeqn(n, a, idim, work, ifail, m, b)
  real(WP) :: a(idim, n), b(idim, m), det
  integer :: ir(n)
  call Xfact(n, a, idim, ir, ifail, det, jfail)
  if (ifail == 0) call Xfeqn(n, a, idim, ir, m, b)
end subroutine

subroutine Xeqinv(n, a, idim, work, ifail, m, b)
  real(WP) :: a(idim, n), b(idim, m), det
  integer :: ir(n)
  call Xfact(n, a, idim, ir, ifail, det, jfail)
  if (ifail == 0) call Xfeqn(n, a, idim, ir, m, b)
  if (ifail == 0) call Xfinv(n, a, idim, ir)
end subroutine

subroutine Xinv(n, a, idim, work, ifail)
  real(WP) :: a(idim, n), none(1, 1)
  call Xeqinv(n, a, idim, work, ifail, 0, none)
end subroutine

! The same for a symmetric matrix, which fails unless it is positive definite. It is read from its
! lower triangle, where Cholesky's factor takes its place.
subroutine Xsfact(n, a, idim, ifail, det, jfail)
  use minuit_functions, only: require
  real(WP) :: a(idim, n), det
  call require(n >= 1 .and. idim >= n, 'a matrix routine needs 1 <= N <= IDIM')
  ifail = -1
  jfail = 0
  det = 1
  do k = 1, n
    a(k:n, k) = a(k:n, k) - matmul(a(k:n, :k - 1), a(k, :k - 1))
    if (.not. a(k, k) > 0) return
    det = det * a(k, k)
    a(k:n, k) = a(k:n, k) / sqrt(a(k, k))
  end do
  ifail = 0
  if (det < tiny(det)) jfail = -1
  if (det > huge(det)) jfail = 1
end subroutine

subroutine Xsfeqn(n, a, idim, m, b)
  real(WP) :: a(idim, n), b(idim, m)
  do j = 1, m
    do k = 1, n
      b(k, j) = (b(k, j) - sum(a(k, :k - 1) * b(:k - 1, j))) / a(k, k)
    end do
    do k = n, 1, -1
      b(k, j) = (b(k, j) - sum(a(k + 1:n, k) * b(k + 1:n, j))) / a(k, k)
    end do
  end do
end subroutine

subroutine Xsfinv(n, a, idim)
  real(WP) :: a(idim, n)
  real(WP), allocatable :: b(:, :)
  allocate(b(idim, n), source=0._WP)
  forall (k = 1:n) b(k, k) = 1
  call Xsfeqn(n, a, idim, n, b)
  a(:n, :) = (b(:n, :) + transpose(b(:n, :))) / 2
end subroutine

subroutine Xseqn(n, a, idim, ifail, m, b)
  real(WP) :: a(idim, n), b(idim, m), det
  call Xsfact(n, a, idim, ifail, det, jfail)
  if (ifail == 0) call Xsfeqn(n, a, idim, m, b)
end subroutine

subroutine Xsinv(n, a, idim, ifail)
  real(WP) :: a(idim, n), det
  call Xsfact(n, a, idim, ifail, det, jfail)
  if (ifail == 0) call Xsfinv(n, a, idim)
end subroutine
