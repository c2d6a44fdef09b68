! mftree for Fortran 2008, in double precision. docs/fortran.md is the manual, and mftree.h documents each setting.
! SPDX-License-Identifier: MIT OR Apache-2.0
!
! Every call takes an optional `stat`, which gets 0 or a negative MFT_ status, with the cause in `search%message`.
! Without `stat`, an error prints the cause and stops the program. A call that fails changes nothing.
module mftree
  use, intrinsic :: iso_fortran_env, only: error_unit
  use mftree_c
  use mftree_storage
  implicit none
  private
  public :: mft_search, mft_query, mft_result, mft_evaluation, mft_function, mft_curve, mft_test
  public :: MFT_AUTO, MFT_LEAN, MFT_TRACK, MFT_SAFE, MFT_MFPOO, MFT_MFHOO, MFT_POO, MFT_HOO
  public :: MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_CATEGORICAL
  public :: MFT_FIXED, MFT_LOG_INTEGER, MFT_EVALUATED, MFT_FAILED, MFT_CANCELLED, MFT_RUNNING, MFT_STOP_BUDGET
  public :: MFT_STOP_TARGET, MFT_STOP_EXHAUSTED, MFT_MAX_DIM, MFT_MAX_LEVELS, MFT_MAX_PENDING, MFT_MAX_CONSTRAINTS
  public :: MFT_MAX_LINEAR, MFT_OK, MFT_DONE, MFT_WAIT, MFT_NOT_A_SEARCH, MFT_BUSY, MFT_BAD_PARAMETERS, MFT_BAD_BUDGET
  public :: MFT_UNAFFORDABLE, MFT_BAD_COST, MFT_BAD_FIDELITY, MFT_BAD_SETTING, MFT_NO_MEMORY, MFT_BAD_POINT
  public :: MFT_UNKNOWN_TICKET, MFT_NO_ANSWER, MFT_JOURNAL_FAILED, MFT_FILE_FAILED, MFT_LOCKED, MFT_BAD_FILE
  public :: MFT_OTHER_PROBLEM, MFT_BAD_CONSTRAINTS, MFT_NOTHING_ALLOWED, MFT_NO_MODEL

  integer(c_size_t), parameter :: text_length = 2048

  ! One optimisation. It cannot be copied, and is closed when it goes out of scope.
  type :: mft_search
    ! The cause of the latest error, or the summary of a table.
    character(:), allocatable :: message
    type(c_ptr), private :: handle = c_null_ptr, journal = c_null_ptr
    integer(c_int8_t), pointer, private :: memory(:) => null()
    type(storage), pointer, private :: store => null()
    logical, private :: prints = .false.
  contains
    procedure :: init, ask, next, pending, retry, tell, fail, cancel, run, add_earlier, add_table, set_budget, restart
    procedure :: best, progress, history, predict, importance, agreement, save, restore
    procedure :: close => close_search
    procedure, private :: refuse_copy
    generic :: assignment(=) => refuse_copy
    final :: finalize
  end type

  abstract interface
    real(c_double) function mft_function(x, fidelity)
      import
      real(c_double), intent(in) :: x(:), fidelity
    end function
  end interface

contains

  ! Begins a search, or resumes it from a journal, and closes any former one. The arguments are the fields of
  ! mft_config, with a 0 that means 0. `linear(i, :)` are the coefficients of linear constraint i.
  subroutine init(self, lower, upper, budget, kinds, names, labels, maximize, strategy, seed, level_costs, cost, levels, &
                  min_fidelity, measured_cost, noise, target, guess, guess_radius, constraints, constraint_lower, &
                  constraint_upper, constraint_names, linear, linear_lower, linear_upper, allowed, objective_name, &
                  journal, show_progress, history, max_pending, capacity, nu, rho, rho_max, bias, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(in) :: lower(:), upper(:), budget
    integer, intent(in), optional :: kinds(:), strategy, seed, levels, constraints, history, max_pending, capacity
    character(*), intent(in), optional :: names(:), labels(:), constraint_names(:), objective_name, journal
    logical, intent(in), optional :: maximize, measured_cost, show_progress
    real(c_double), intent(in), optional :: level_costs(:), guess(:), constraint_lower(:), constraint_upper(:), &
                                            linear(:, :), linear_lower(:), linear_upper(:), &
                                            min_fidelity, noise, target, guess_radius, nu, rho, rho_max
    procedure(mft_curve), optional :: cost, bias
    procedure(mft_test), optional :: allowed
    integer, intent(out), optional :: stat
    type(mft_config) :: config
    character(:), allocatable :: misfit

    call self%close()
    call count_all()
    call demand(self, misfit == '', MFT_BAD_SETTING, misfit//' has the wrong size', stat)
    if (misfit /= '') return
    allocate (self%store)
    call take_arrays(self%store)
    call take_callbacks(self%store)
    call take_numbers()
    self%store%config = config
    self%prints = is_on(show_progress)
    call start(self, journal, stat)

  contains

    subroutine count_all()
      config%dim = size(lower)
      if (present(level_costs)) config%levels = size(level_costs)
      if (present(levels)) config%levels = levels
      if (present(constraint_names)) config%constraints = size(constraint_names)
      if (present(constraint_lower)) config%constraints = size(constraint_lower)
      if (present(constraint_upper)) config%constraints = size(constraint_upper)
      if (present(constraints)) config%constraints = constraints
      misfit = ''
      if (present(linear)) then
        config%linear_constraints = size(linear, 1)
        if (size(linear, 2) /= config%dim) misfit = 'linear'
      end if
      if (present(kinds)) then
        if (size(kinds) /= config%dim) misfit = 'kinds'
      end if
      if (.not. fits(upper, config%dim)) misfit = 'upper'
      if (.not. fits(guess, config%dim)) misfit = 'guess'
      if (.not. texts_fit(names, config%dim)) misfit = 'names'
      if (.not. texts_fit(labels, config%dim)) misfit = 'labels'
      if (.not. fits(level_costs, int(config%levels, c_size_t))) misfit = 'level_costs'
      if (.not. fits(constraint_lower, config%constraints)) misfit = 'constraint_lower'
      if (.not. fits(constraint_upper, config%constraints)) misfit = 'constraint_upper'
      if (.not. texts_fit(constraint_names, config%constraints)) misfit = 'constraint_names'
      if (.not. fits(linear_lower, config%linear_constraints)) misfit = 'linear_lower'
      if (.not. fits(linear_upper, config%linear_constraints)) misfit = 'linear_upper'
    end subroutine

    subroutine take_arrays(store)
      type(storage), intent(inout) :: store
      config%lower = copy_of_reals(store, lower)
      config%upper = copy_of_reals(store, upper)
      config%guess = copy_of_reals(store, guess)
      config%level_costs = copy_of_reals(store, level_costs)
      config%constraint_lower = copy_of_reals(store, constraint_lower)
      config%constraint_upper = copy_of_reals(store, constraint_upper)
      config%linear_lower = copy_of_reals(store, linear_lower)
      config%linear_upper = copy_of_reals(store, linear_upper)
      if (present(linear)) config%linear_coefficients = copy_of_reals(store, [transpose(linear)])
      if (present(kinds)) config%kinds = copy_of_bytes(store, transfer(int(kinds, c_int32_t), as_bytes))
      if (present(names)) config%names = copy_of_texts(store, names)
      if (present(labels)) config%labels = copy_of_texts(store, labels)
      if (present(constraint_names)) config%constraint_names = copy_of_texts(store, constraint_names)
      if (present(objective_name)) config%objective_name = copy_of_text(store, objective_name)
    end subroutine

    subroutine take_callbacks(store)
      type(storage), pointer, intent(in) :: store
      config%user = c_loc(store)
      if (present(cost)) store%cost => cost
      if (present(cost)) config%cost = c_funloc(call_cost)
      if (present(bias)) store%bias => bias
      if (present(bias)) config%bias = c_funloc(call_bias)
      if (present(allowed)) store%allowed => allowed
      if (present(allowed)) config%allowed = c_funloc(call_allowed)
    end subroutine

    subroutine take_numbers()
      config%size = c_sizeof(config)
      config%budget = budget
      config%goal = merge(MFT_MAXIMIZE, MFT_MINIMIZE, is_on(maximize))
      config%measured_cost = merge(1, 0, is_on(measured_cost))
      config%noise = given(noise)
      config%target = given(target)
      if (present(strategy)) config%strategy = strategy
      if (present(seed)) config%seed = seed
      if (present(min_fidelity)) config%min_fidelity = min_fidelity
      if (present(guess_radius)) config%guess_radius = guess_radius
      if (present(history)) config%history = history
      if (present(max_pending)) config%max_pending = max_pending
      if (present(capacity)) config%capacity = capacity
      if (present(nu)) config%nu = nu
      if (present(rho)) config%rho = rho
      if (present(rho_max)) config%rho_max = rho_max
    end subroutine
  end subroutine

  subroutine start(self, journal, stat)
    class(mft_search), intent(inout) :: self
    character(*), intent(in), optional :: journal
    integer, intent(out), optional :: stat
    character(text_length, c_char) :: text
    integer(c_int32_t) :: status
    integer(c_size_t) :: bytes
    integer :: failure
    if (present(journal)) then
      status = mft_journal_open(trim(journal)//c_null_char, self%store%config, self%journal, self%handle, text, text_length)
    else
      status = mft_check(self%store%config, text, text_length)
      if (status == MFT_OK) then
        bytes = mft_memory_size(self%store%config)
        allocate (self%memory(bytes), stat=failure)
        status = MFT_NO_MEMORY
        if (failure == 0) status = mft_init(c_loc(self%memory(1)), bytes, self%store%config, self%handle)
      end if
    end if
    if (status < 0) call self%close()
    call settle(self, status, stat, text)
  end subroutine

  ! Frees the search, and releases its journal.
  subroutine close_search(self)
    class(mft_search), intent(inout) :: self
    if (mft_journal_close(self%journal) /= MFT_OK) error stop 'mftree: a callback closed its own search'
    if (associated(self%memory)) deallocate (self%memory)
    if (associated(self%store)) call free(self%store)
    self%journal = c_null_ptr
    self%handle = c_null_ptr
  end subroutine

  impure elemental subroutine finalize(self)
    type(mft_search), intent(inout) :: self
    call self%close()
  end subroutine

  impure elemental subroutine refuse_copy(self, other)
    class(mft_search), intent(inout) :: self
    class(mft_search), intent(in) :: other
    if (associated(other%store)) error stop 'mftree: a search cannot be copied'
    call self%close()
  end subroutine

  ! Whether there is a new query. If not, `stat` is MFT_DONE, MFT_WAIT or an error.
  logical function ask(self, x, query, max_cost, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(inout) :: x(:)
    type(mft_query), intent(out) :: query
    real(c_double), intent(in), optional :: max_cost
    integer, intent(out), optional :: stat
    integer(c_int32_t) :: status
    ask = is_ready(self, stat, x)
    if (.not. ask) return
    query%size = c_sizeof(query)
    if (present(max_cost)) then
      status = mft_ask_within(self%handle, max_cost, x, query)
    else
      status = mft_ask(self%handle, x, query)
    end if
    call settle(self, status, stat)
    ask = status == MFT_OK
  end function

  ! Like ask, for a loop that evaluates one query at a time. Those that a journal holds in flight come first.
  logical function next(self, x, query, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(inout) :: x(:)
    type(mft_query), intent(out) :: query
    integer, intent(out), optional :: stat
    integer :: attempts
    next = is_ready(self, stat, x)
    if (.not. next) return
    do while (self%pending(1, x, query))
      call self%retry(query, attempts, stat)
      next = attempts > 0
      if (attempts /= 0) return
    end do
    next = self%ask(x, query, stat=stat)
  end function

  ! Whether there is a query in flight at this place, from 1. The order changes when one is told.
  logical function pending(self, place, x, query, stat)
    class(mft_search), intent(inout) :: self
    integer, intent(in) :: place
    real(c_double), intent(inout) :: x(:)
    type(mft_query), intent(out) :: query
    integer, intent(out), optional :: stat
    pending = is_ready(self, stat, x)
    query%size = c_sizeof(query)
    if (pending) pending = mft_pending(self%handle, int(place - 1, c_size_t), x, query) == MFT_OK
  end function

  ! Counts an attempt at a query that died with the journal's last process. With 0 attempts left it has failed.
  subroutine retry(self, query, attempts, stat)
    class(mft_search), intent(inout) :: self
    type(mft_query), intent(in) :: query
    integer, intent(out) :: attempts
    integer, intent(out), optional :: stat
    integer(c_size_t) :: left
    left = -1
    if (is_ready(self, stat)) call settle(self, mft_retry(self%handle, query%ticket, left), stat)
    attempts = int(left)
  end subroutine

  ! Gives a query's value, with its constraint values and its measured cost if it has any.
  subroutine tell(self, query, value, constraints, cost, stat)
    class(mft_search), intent(inout) :: self
    type(mft_query), intent(in) :: query
    real(c_double), intent(in) :: value
    real(c_double), intent(in), optional :: constraints(:), cost
    integer, intent(out), optional :: stat
    call send(self, mft_report(value=value, cost=given(cost)), stat, constraints, query=query)
  end subroutine

  ! The evaluation gave no value. It is paid for, and counts against the point.
  subroutine fail(self, query, cost, stat)
    class(mft_search), intent(inout) :: self
    type(mft_query), intent(in) :: query
    real(c_double), intent(in), optional :: cost
    integer, intent(out), optional :: stat
    call send(self, mft_report(outcome=MFT_FAILED, cost=given(cost)), stat, query=query)
  end subroutine

  ! The query was given up. It blames nothing, and is refunded unless a cost is given.
  subroutine cancel(self, query, cost, stat)
    class(mft_search), intent(inout) :: self
    type(mft_query), intent(in) :: query
    real(c_double), intent(in), optional :: cost
    integer, intent(out), optional :: stat
    call send(self, mft_report(outcome=MFT_CANCELLED, cost=given(cost)), stat, query=query)
  end subroutine

  ! Adds an evaluation that was made outside this search, at no charge.
  subroutine add_earlier(self, x, fidelity, value, constraints, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(in) :: x(:), fidelity, value
    real(c_double), intent(in), optional :: constraints(:)
    integer, intent(out), optional :: stat
    call send(self, mft_report(value=value), stat, constraints, x=x, fidelity=fidelity)
  end subroutine

  ! Sends the report of a query, or else of an earlier evaluation at `x`.
  subroutine send(self, outcome, stat, constraints, query, x, fidelity)
    class(mft_search), intent(inout) :: self
    type(mft_report), intent(in) :: outcome
    integer, intent(out), optional :: stat
    real(c_double), intent(in), optional :: constraints(:), x(:), fidelity
    type(mft_query), intent(in), optional :: query
    real(c_double), target :: values(MFT_MAX_CONSTRAINTS)
    type(mft_report) :: report
    type(mft_result) :: result
    integer(c_int32_t) :: status
    if (.not. is_ready(self, stat, x, constraints)) return
    report = outcome
    report%size = c_sizeof(report)
    if (present(constraints)) values(:size(constraints)) = constraints
    if (present(constraints) .and. self%store%config%constraints > 0) report%constraints = c_loc(values)
    if (present(query)) then
      call settle(self, mft_tell_with(self%handle, query%ticket, report), stat)
      if (self%prints) call self%progress(result)
      if (self%prints) status = mft_print_progress(result, c_null_ptr)
    else
      call settle(self, mft_add_earlier_with(self%handle, x, fidelity, report), stat)
    end if
  end subroutine

  ! Evaluates the objective until the run ends. Constraints and measured costs need a loop over next and tell.
  recursive subroutine run(self, objective, stat)
    class(mft_search), intent(inout) :: self
    procedure(mft_function) :: objective
    integer, intent(out), optional :: stat
    real(c_double), allocatable :: x(:)
    type(mft_query) :: query
    logical :: is_plain
    integer :: status
    if (.not. is_ready(self, stat)) return
    is_plain = self%store%config%constraints == 0 .and. self%store%config%measured_cost == 0
    call demand(self, is_plain, MFT_BAD_SETTING, 'constraints and measured costs need a loop over next and tell', stat)
    if (.not. is_plain) return
    allocate (x(self%store%config%dim))
    do while (self%next(x, query, status))
      call self%tell(query, objective(x, query%fidelity), stat=status)
      if (status < 0) exit
    end do
    if (status < 0) call demand(self, .false., status, (self%message), stat)
  end subroutine

  ! Adds the rows of a CSV file as earlier evaluations. `message` then says which were used, and why others were not.
  subroutine add_table(self, path, value_column, fidelity_column, level_column, decimal_mark, stat)
    class(mft_search), intent(inout) :: self
    character(*), intent(in) :: path
    character(*), intent(in), optional :: value_column, fidelity_column, level_column
    character, intent(in), optional :: decimal_mark
    integer, intent(out), optional :: stat
    type(mft_table_options) :: options
    character(text_length, c_char) :: text
    integer(c_int32_t) :: status
    if (.not. is_ready(self, stat)) return
    options%size = c_sizeof(options)
    if (present(value_column)) options%value_column = copy_of_text(self%store, value_column)
    if (present(fidelity_column)) options%fidelity_column = copy_of_text(self%store, fidelity_column)
    if (present(level_column)) options%level_column = copy_of_text(self%store, level_column)
    if (present(decimal_mark)) options%decimal_mark = iachar(decimal_mark)
    status = mft_add_table(self%handle, self%store%config, trim(path)//c_null_char, options, c_null_ptr, text, text_length)
    call settle(self, status, stat, text)
  end subroutine

  ! Raises or lowers the whole budget, what is spent included.
  subroutine set_budget(self, budget, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(in) :: budget
    integer, intent(out), optional :: stat
    if (is_ready(self, stat)) call settle(self, mft_set_budget(self%handle, budget), stat)
  end subroutine

  ! Begins again with all of the budget, and forgets the evaluations.
  subroutine restart(self, guess, guess_radius, keep_noise, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(in), optional :: guess(:), guess_radius
    logical, intent(in), optional :: keep_noise
    integer, intent(out), optional :: stat
    real(c_double), allocatable, target :: x(:)
    real(c_double) :: radius
    type(c_ptr) :: address
    if (.not. is_ready(self, stat, guess)) return
    address = c_null_ptr
    radius = 0
    if (present(guess)) allocate (x(size(guess)), source=guess)
    if (present(guess)) address = c_loc(x)
    if (present(guess_radius)) radius = guess_radius
    call settle(self, mft_restart(self%handle, address, radius, merge(MFT_KEEP_NOISE, 0_c_int32_t, is_on(keep_noise))), stat)
  end subroutine

  ! A snapshot of the problem, the spending and the `history`.
  subroutine save(self, snapshot, stat)
    class(mft_search), intent(inout) :: self
    integer(c_int8_t), allocatable, target, intent(out) :: snapshot(:)
    integer, intent(out), optional :: stat
    integer(c_size_t) :: length
    integer(c_int32_t) :: status
    if (.not. is_ready(self, stat)) return
    length = 0
    status = mft_save(self%handle, c_null_ptr, 0_c_size_t, length)
    if (status == MFT_OK) then
      allocate (snapshot(length))
      status = mft_save(self%handle, c_loc(snapshot), size(snapshot, kind=c_size_t), length)
    end if
    call settle(self, status, stat)
  end subroutine

  ! Takes up a snapshot, just after an init for the same problem with a `history` and no journal.
  subroutine restore(self, snapshot, stat)
    class(mft_search), intent(inout) :: self
    integer(c_int8_t), intent(in) :: snapshot(:)
    integer, intent(out), optional :: stat
    if (is_ready(self, stat)) call settle(self, mft_restore(self%handle, snapshot, size(snapshot, kind=c_size_t)), stat)
  end subroutine

  ! The answer so far, or with `confirmed` the best point that was evaluated at full fidelity.
  subroutine best(self, x, result, constraints, constraint_errors, confirmed, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(inout) :: x(:)
    type(mft_result), intent(out), optional :: result
    real(c_double), intent(inout), optional :: constraints(:), constraint_errors(:)
    logical, intent(in), optional :: confirmed
    integer, intent(out), optional :: stat
    real(c_double), dimension(MFT_MAX_CONSTRAINTS) :: values, errors
    type(mft_result) :: found
    integer(c_int32_t) :: status
    if (.not. is_ready(self, stat, x, constraints)) return
    if (.not. is_ready(self, stat, x, constraint_errors)) return
    found%size = c_sizeof(found)
    if (is_on(confirmed)) then
      status = mft_best_confirmed(self%handle, x, found)
      if (found%constraints > 0) status = mft_best_confirmed_constraints(self%handle, values, errors)
    else
      status = mft_best(self%handle, x, found)
      if (found%constraints > 0) status = mft_best_constraints(self%handle, values, errors)
    end if
    call settle(self, status, stat)
    if (status < 0) return
    if (present(result)) result = found
    if (present(constraints)) constraints = values(:size(constraints))
    if (present(constraint_errors)) constraint_errors = errors(:size(constraint_errors))
  end subroutine

  ! The state of the run, even while there is no answer.
  subroutine progress(self, result, stat)
    class(mft_search), intent(inout) :: self
    type(mft_result), intent(out) :: result
    integer, intent(out), optional :: stat
    result%size = c_sizeof(result)
    if (is_ready(self, stat)) call settle(self, mft_progress(self%handle, result), stat)
  end subroutine

  ! Whether there is an evaluation at this place, from 1, among the latest `history` that init was told to keep.
  logical function history(self, place, x, evaluation, constraints, stat)
    class(mft_search), intent(inout) :: self
    integer, intent(in) :: place
    real(c_double), intent(inout) :: x(:)
    type(mft_evaluation), intent(out) :: evaluation
    real(c_double), intent(inout), optional :: constraints(:)
    integer, intent(out), optional :: stat
    real(c_double) :: values(MFT_MAX_CONSTRAINTS)
    integer(c_int32_t) :: status
    history = is_ready(self, stat, x, constraints)
    if (.not. history) return
    evaluation%size = c_sizeof(evaluation)
    status = mft_history(self%handle, int(place - 1, c_size_t), x, values, evaluation)
    call settle(self, status, stat)
    history = status == MFT_OK
    if (history .and. present(constraints)) constraints = values(:size(constraints))
  end function

  ! What the model expects of the objective or, here and below, of the constraint with that number, from 1.
  subroutine predict(self, x, fidelity, mean, std_error, constraint, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(in) :: x(:), fidelity
    real(c_double), intent(inout) :: mean, std_error
    integer, intent(in), optional :: constraint
    integer, intent(out), optional :: stat
    if (.not. is_ready(self, stat, x)) return
    call settle(self, mft_predict(self%handle, output_of(constraint), x, fidelity, mean, std_error), stat)
  end subroutine

  ! How much each parameter matters, as shares that sum to 1.
  subroutine importance(self, shares, constraint, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(inout) :: shares(:)
    integer, intent(in), optional :: constraint
    integer, intent(out), optional :: stat
    if (is_ready(self, stat, shares)) call settle(self, mft_importance(self%handle, output_of(constraint), shares), stat)
  end subroutine

  ! The model's correlation between the values at a fidelity and at the full one.
  subroutine agreement(self, fidelity, correlation, constraint, stat)
    class(mft_search), intent(inout) :: self
    real(c_double), intent(in) :: fidelity
    real(c_double), intent(inout) :: correlation
    integer, intent(in), optional :: constraint
    integer, intent(out), optional :: stat
    if (.not. is_ready(self, stat)) return
    call settle(self, mft_agreement(self%handle, output_of(constraint), fidelity, correlation), stat)
  end subroutine

  integer(c_int32_t) function output_of(constraint)
    integer, intent(in), optional :: constraint
    output_of = MFT_OBJECTIVE
    ! A number below 1 must be refused, and not taken for the objective.
    if (present(constraint)) output_of = merge(constraint - 1, int(MFT_MAX_CONSTRAINTS), constraint >= 1)
  end function

  ! Whether the search is open, and the arrays have its sizes.
  logical function is_ready(self, stat, x, constraints)
    class(mft_search), intent(inout) :: self
    integer, intent(out), optional :: stat
    real(c_double), intent(in), optional :: x(:), constraints(:)
    is_ready = .false.
    if (.not. c_associated(self%handle)) then
      call demand(self, .false., MFT_NOT_A_SEARCH, 'the search is not open: call init first', stat)
    else if (.not. fits(x, self%store%config%dim)) then
      call demand(self, .false., MFT_BAD_POINT, 'the array must have one place for each parameter', stat)
    else
      is_ready = fits(constraints, self%store%config%constraints)
      call demand(self, is_ready, MFT_BAD_CONSTRAINTS, 'the array must have one place for each constraint', stat)
    end if
  end function

  ! Passes on the library's status, with the text that it wrote if it wrote one.
  subroutine settle(self, status, stat, written)
    class(mft_search), intent(inout) :: self
    integer(c_int32_t), intent(in) :: status
    integer, intent(out), optional :: stat
    character(*), intent(in), optional :: written
    character(text_length, c_char) :: text
    integer(c_int32_t) :: cause
    text(1:1) = c_null_char
    if (status == MFT_JOURNAL_FAILED) cause = mft_journal_error(self%journal, text, text_length)
    if (present(written)) text = written
    if (text(1:1) /= c_null_char) then
      self%message = text(:index(text, c_null_char) - 1)
    else if (status < 0) then
      self%message = status_text(status)
    end if
    if (present(stat)) stat = status
    if (status < 0) call demand(self, .false., status, (self%message), stat)
  end subroutine

  subroutine demand(self, holds, status, message, stat)
    class(mft_search), intent(inout) :: self
    logical, intent(in) :: holds
    integer(c_int32_t), intent(in) :: status
    character(*), intent(in) :: message
    integer, intent(out), optional :: stat
    if (present(stat)) stat = merge(MFT_OK, status, holds)
    if (holds) return
    self%message = message
    if (present(stat)) return
    write (error_unit, '(2a)') 'mftree: ', message
    flush (error_unit)
    error stop 1
  end subroutine
end module
