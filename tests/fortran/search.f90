! The module's calls. Given an argument, it makes an error with no `stat`, which must stop it.
module cases
  use, intrinsic :: iso_fortran_env, only: dp => real64, int8
  use mftree
  implicit none
  real(dp), parameter :: lower(2) = -2, upper(2) = 2
contains
  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print '(2a)', 'false: ', what
    error stop 1
  end subroutine

  real(dp) function bowl(x, fidelity)
    real(dp), intent(in) :: x(:), fidelity
    bowl = (x(1) - 0.5_dp)**2 + 0.1_dp*x(2)**2 + 0.1_dp*(1 - fidelity)
  end function

  logical function is_left(x)
    real(dp), intent(in) :: x(:)
    is_left = x(1) < 1
  end function

  subroutine a_run_finds_the_bottom_and_has_a_model()
    type(mft_search) :: search
    type(mft_result) :: result
    type(mft_evaluation) :: evaluation
    real(dp) :: table(3, 2), shares(2), mean, std_error, correlation
    integer :: count
    table = 9
    call search%init(lower, upper, 14.0_dp, level_costs=[0.2_dp, 1.0_dp], history=100, guess=[1.0_dp, 1.0_dp])
    call search%run(bowl)
    call search%best(table(2, :), result)
    call check(result%value < 0.02_dp .and. abs(table(2, 1) - 0.5_dp) < 0.2_dp .and. all(table(1::2, :) > 8), 'the answer')
    call search%predict([0.0_dp, 0.0_dp], 1.0_dp, mean, std_error)
    call search%importance(shares)
    call search%agreement(0.0_dp, correlation)
    call check(abs(mean - 0.25_dp) < 0.2_dp .and. shares(1) > shares(2) .and. correlation > 0.8_dp, 'the model')
    count = 0
    do while (search%history(count + 1, table(1, :), evaluation))
      count = count + 1
      if (count == 1) call check(all(abs(table(1, :) - 1) <= 0), 'the guess')
    end do
    call check(count == result%evaluations, 'the history')
  end subroutine

  subroutine constraints_of_each_kind_hold()
    type(mft_search) :: search
    type(mft_query) :: query
    real(dp) :: x(2), values(1)
    ! The rows are x(1) + 2 x(2) >= 1, and 3 x(2) >= 0.
    call search%init(lower, upper, 60.0_dp, strategy=MFT_LEAN, constraint_upper=[0.0_dp], allowed=is_left, &
                     linear=reshape([real(dp) :: 1, 0, 2, 3], [2, 2]), linear_lower=[1.0_dp, 0.0_dp])
    do while (search%next(x, query))
      call check(x(1) + 2*x(2) >= 1 .and. x(2) >= 0 .and. x(1) < 1, 'a query')
      call search%tell(query, bowl(x, 1.0_dp), x(1:1))
    end do
    call search%best(x, constraints=values, confirmed=.true.)
    call check(x(1) <= 0 .and. abs(values(1) - x(1)) < 1e-6_dp, 'the answer')
  end subroutine

  subroutine zero_means_zero()
    type(mft_search) :: search
    type(mft_query) :: query
    type(mft_result) :: result
    real(dp) :: x(2)
    call search%init(lower, upper, 9.0_dp, strategy=MFT_LEAN, target=0.0_dp, noise=0.0_dp, maximize=.true.)
    call check(search%ask(x, query), 'ask')
    call search%tell(query, 0.0_dp, cost=0.0_dp)
    call search%progress(result)
    call check(result%stop == MFT_STOP_TARGET .and. result%spent < 0.01_dp, 'the target')
    call search%restart([1.0_dp, -1.0_dp], 0.1_dp)
    call check(search%ask(x, query), 'ask')
    call check(abs(x(1) - 1) + abs(x(2) + 1) <= 0, 'the new guess')
    call search%fail(query)
    call check(search%ask(x, query), 'ask')
    call search%cancel(query)
    call search%set_budget(5.0_dp)
    call search%progress(result)
    call check(result%failures == 1 .and. abs(result%spent - 1) + abs(result%budget - 5) <= 0, 'the charges')
  end subroutine

  ! Each call leaves a query in flight, and the journal to the finaliser.
  subroutine resume(query, result)
    type(mft_query), intent(out) :: query
    type(mft_result), intent(out) :: result
    type(mft_search) :: search, rival
    real(dp) :: x(2)
    integer :: stat
    call search%init([0.0_dp, 0.0_dp], [1.0_dp, 1.0_dp], 9.0_dp, kinds=[MFT_REAL, MFT_CATEGORICAL], strategy=MFT_LEAN, &
                     names=['gap  ', 'metal'], labels=[character(10) :: '', 'steel|zinc'], journal='runs.csv  ')
    call search%add_table('old.csv', value_column='mass')
    call check(index(search%message, 'rows used: 1') == 1, 'the table')
    call search%add_earlier([0.25_dp, 0.0_dp], 1.0_dp, 4.0_dp)
    call check(search%next(x, query), 'next')
    call search%best(x, result)
    call rival%init(lower, upper, 9.0_dp, journal='runs.csv', stat=stat)
    call check(stat == MFT_LOCKED .and. index(rival%message, 'runs.csv') > 0, 'the lock')
  end subroutine

  subroutine a_journal_resumes_and_gives_up_a_point_that_crashes()
    type(mft_query) :: query
    type(mft_result) :: result
    integer :: unit, attempt
    open (newunit=unit, file='old.csv')
    write (unit, '(a)') 'metal,gap,mass', 'zinc,0.5,3'
    close (unit)
    do attempt = 1, 4
      call resume(query, result)
      call check(query%ticket == merge(1, 2, attempt <= 3) .and. abs(result%value - 3) <= 0, 'the resumed search')
    end do
  end subroutine

  subroutine a_snapshot_restores_the_answer()
    type(mft_search) :: search
    integer(int8), allocatable :: snapshot(:)
    real(dp) :: x(2), again(2)
    call search%init(lower, upper, 30.0_dp, strategy=MFT_SAFE, guess=[1.0_dp, 1.0_dp], history=40)
    call search%run(bowl)
    call search%best(x)
    call search%save(snapshot)
    call search%init(lower, upper, 30.0_dp, strategy=MFT_SAFE, guess=[1.0_dp, 1.0_dp], history=40)
    call search%restore(snapshot)
    call search%best(again)
    call check(x(1) < 1 .and. all(abs(x - again) <= 0), 'the restored answer')
  end subroutine

  subroutine errors_name_their_cause()
    type(mft_search) :: search
    type(mft_query) :: query
    real(dp) :: x(2), wide(3)
    integer :: stat
    call search%run(bowl, stat)
    call check(stat == MFT_NOT_A_SEARCH, 'no init')
    call search%init(lower, upper(:1), 9.0_dp, stat=stat)
    call check(stat < 0 .and. search%message == 'upper has the wrong size', 'a short array')
    call search%init(upper, lower, 9.0_dp, stat=stat)
    call check(stat == MFT_BAD_PARAMETERS .and. index(search%message, 'below') > 0, 'crossed bounds')
    call search%init(lower, upper, 9.0_dp, constraints=2, strategy=MFT_LEAN)
    call search%run(bowl, stat)
    call check(stat == MFT_BAD_SETTING, 'a run with constraints')
    call check(.not. search%ask(wide, query, stat=stat), 'a wide point')
    call search%best(x, stat=stat)
    call check(stat == MFT_NO_ANSWER .and. len(search%message) > 0, 'no answer')
    call check(search%ask(x, query), 'ask')
    call search%tell(query, 1.0_dp, x(:1), stat=stat)
    call check(stat == MFT_BAD_CONSTRAINTS, 'too few constraints')
    call search%tell(query, 1.0_dp, x, stat=stat)
    call check(stat == MFT_OK, 'a good result')
    if (command_argument_count() > 0) call search%tell(query, 1.0_dp, x)
  end subroutine
end module

program search
  use cases
  implicit none
  call errors_name_their_cause()
  call a_run_finds_the_bottom_and_has_a_model()
  call constraints_of_each_kind_hold()
  call zero_means_zero()
  call a_snapshot_restores_the_answer()
  call a_journal_resumes_and_gives_up_a_point_that_crashes()
end program
