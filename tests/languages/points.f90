! The searches of points.c.
module problem
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  use mftree
  implicit none
contains
  real(dp) function square(number)
    real(dp), intent(in) :: number
    real(dp), volatile :: product
    product = number*number
    square = product
  end function

  real(dp) function cost(fidelity)
    real(dp), intent(in) :: fidelity
    cost = 0.125_dp + square(fidelity)
  end function

  subroutine drive(search, constraints)
    type(mft_search), intent(inout) :: search
    integer, intent(in) :: constraints
    type(mft_query) :: query
    real(dp) :: x(4), value, load(1)
    do while (search%ask(x, query))
      value = (((square(x(1) - 0.25_dp) + square(x(2) - 1)) + square(x(3) - 3)) + x(4)) + (1 - query%fidelity)
      load = x(1) + x(2)
      print '(i0, 6(1x, z16.16))', query%ticket, query%seed, transfer([query%fidelity, x], 0_int64, 5)
      call search%tell(query, value, load(:constraints))
    end do
  end subroutine
end module

program points
  use problem
  implicit none
  real(dp), parameter :: lower(*) = [real(dp) :: -1, 0.01_dp, 1, 0], upper(*) = [2, 10, 8, 2]
  integer, parameter :: kinds(*) = [MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_CATEGORICAL]
  type(mft_search) :: search
  integer :: strategy

  do strategy = MFT_AUTO, MFT_LEAN
    call search%init(lower, upper, 14.0_dp, kinds=kinds, seed=7, strategy=strategy, &
                     level_costs=[0.125_dp, 0.25_dp, 1.0_dp], constraint_upper=[1.0_dp], &
                     linear=reshape([real(dp) :: 1, 0, 1, 0], [1, 4]), linear_upper=[7.0_dp])
    call drive(search, 1)
  end do
  call search%init(lower, upper, 14.0_dp, kinds=kinds, seed=7, strategy=MFT_MFPOO, cost=cost)
  call drive(search, 0)
end program
