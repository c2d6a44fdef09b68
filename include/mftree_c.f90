! The C API in double, as Fortran 2008 declares it. mftree.h documents each name, and the module mftree is easier to use.
! SPDX-License-Identifier: MIT OR Apache-2.0
module mftree_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int32_t), parameter :: MFT_MINIMIZE = 0
  integer(c_int32_t), parameter :: MFT_MAXIMIZE = 1
  integer(c_int32_t), parameter :: MFT_AUTO = 0
  integer(c_int32_t), parameter :: MFT_LEAN = 1
  integer(c_int32_t), parameter :: MFT_MFPOO = 2
  integer(c_int32_t), parameter :: MFT_MFHOO = 3
  integer(c_int32_t), parameter :: MFT_POO = 4
  integer(c_int32_t), parameter :: MFT_HOO = 5
  integer(c_int32_t), parameter :: MFT_TRACK = 6
  integer(c_int32_t), parameter :: MFT_SAFE = 7
  integer(c_int32_t), parameter :: MFT_REAL = 0
  integer(c_int32_t), parameter :: MFT_LOG = 1
  integer(c_int32_t), parameter :: MFT_INTEGER = 2
  integer(c_int32_t), parameter :: MFT_CATEGORICAL = 3
  integer(c_int32_t), parameter :: MFT_FIXED = 4
  integer(c_int32_t), parameter :: MFT_LOG_INTEGER = 5
  integer(c_int32_t), parameter :: MFT_OBJECTIVE = -1
  integer(c_int32_t), parameter :: MFT_EVALUATED = 0
  integer(c_int32_t), parameter :: MFT_FAILED = 1
  integer(c_int32_t), parameter :: MFT_CANCELLED = 2
  integer(c_int32_t), parameter :: MFT_RUNNING = 0
  integer(c_int32_t), parameter :: MFT_STOP_BUDGET = 1
  integer(c_int32_t), parameter :: MFT_STOP_TARGET = 2
  integer(c_int32_t), parameter :: MFT_STOP_CALLBACK = 3
  integer(c_int32_t), parameter :: MFT_STOP_EXHAUSTED = 4
  integer(c_int32_t), parameter :: MFT_KEEP_NOISE = 1
  integer(c_int32_t), parameter :: MFT_MAX_DIM = 4096
  integer(c_int32_t), parameter :: MFT_MAX_LEVELS = 256
  integer(c_int32_t), parameter :: MFT_MAX_PENDING = 65536
  integer(c_int32_t), parameter :: MFT_MAX_CONSTRAINTS = 32
  integer(c_int32_t), parameter :: MFT_MAX_LINEAR = 256
  integer(c_int32_t), parameter :: MFT_OK = 0
  integer(c_int32_t), parameter :: MFT_DONE = 1
  integer(c_int32_t), parameter :: MFT_WAIT = 2
  integer(c_int32_t), parameter :: MFT_NULL_POINTER = -1
  integer(c_int32_t), parameter :: MFT_BAD_SIZE = -2
  integer(c_int32_t), parameter :: MFT_NOT_A_SEARCH = -3
  integer(c_int32_t), parameter :: MFT_MOVED = -4
  integer(c_int32_t), parameter :: MFT_BUSY = -5
  integer(c_int32_t), parameter :: MFT_BAD_PARAMETERS = -6
  integer(c_int32_t), parameter :: MFT_BAD_BUDGET = -7
  integer(c_int32_t), parameter :: MFT_UNAFFORDABLE = -8
  integer(c_int32_t), parameter :: MFT_BAD_COST = -9
  integer(c_int32_t), parameter :: MFT_BAD_FIDELITY = -10
  integer(c_int32_t), parameter :: MFT_BAD_SETTING = -11
  integer(c_int32_t), parameter :: MFT_NO_MEMORY = -12
  integer(c_int32_t), parameter :: MFT_BAD_POINT = -13
  integer(c_int32_t), parameter :: MFT_UNKNOWN_TICKET = -14
  integer(c_int32_t), parameter :: MFT_NO_ANSWER = -15
  integer(c_int32_t), parameter :: MFT_JOURNAL_FAILED = -16
  integer(c_int32_t), parameter :: MFT_FILE_FAILED = -17
  integer(c_int32_t), parameter :: MFT_LOCKED = -18
  integer(c_int32_t), parameter :: MFT_BAD_FILE = -19
  integer(c_int32_t), parameter :: MFT_OTHER_PROBLEM = -20
  integer(c_int32_t), parameter :: MFT_BAD_CONSTRAINTS = -21
  integer(c_int32_t), parameter :: MFT_NOTHING_ALLOWED = -22
  integer(c_int32_t), parameter :: MFT_NO_MODEL = -23
  real(c_double), parameter :: MFT_ZERO = 1.1754943508222875e-38_c_double
  real(c_double), parameter :: MFT_NOISELESS = MFT_ZERO

  type, bind(c) :: mft_config
    integer(c_size_t) :: size = 0
    integer(c_size_t) :: dim = 0
    type(c_ptr) :: lower = c_null_ptr
    type(c_ptr) :: upper = c_null_ptr
    integer(c_int32_t) :: goal = 0
    integer(c_int32_t) :: strategy = 0
    real(c_double) :: budget = 0
    real(c_double) :: min_fidelity = 0
    type(c_funptr) :: cost = c_null_funptr
    type(c_ptr) :: user = c_null_ptr
    real(c_double) :: noise = 0
    real(c_double) :: target = 0
    integer(c_int64_t) :: seed = 0
    type(c_ptr) :: kinds = c_null_ptr
    type(c_ptr) :: names = c_null_ptr
    integer(c_int32_t) :: levels = 0
    integer(c_int32_t) :: measured_cost = 0
    type(c_ptr) :: level_costs = c_null_ptr
    type(c_ptr) :: guess = c_null_ptr
    real(c_double) :: guess_radius = 0
    real(c_double) :: nu = 0
    real(c_double) :: rho = 0
    real(c_double) :: rho_max = 0
    type(c_funptr) :: bias = c_null_funptr
    type(c_funptr) :: progress = c_null_funptr
    integer(c_size_t) :: max_pending = 0
    integer(c_size_t) :: capacity = 0
    integer(c_size_t) :: constraints = 0
    type(c_ptr) :: constraint_names = c_null_ptr
    type(c_ptr) :: constraint_lower = c_null_ptr
    type(c_ptr) :: constraint_upper = c_null_ptr
    integer(c_size_t) :: linear_constraints = 0
    type(c_ptr) :: linear_coefficients = c_null_ptr
    type(c_ptr) :: linear_lower = c_null_ptr
    type(c_ptr) :: linear_upper = c_null_ptr
    type(c_funptr) :: allowed = c_null_funptr
    type(c_ptr) :: labels = c_null_ptr
    type(c_ptr) :: objective_name = c_null_ptr
    integer(c_size_t) :: history = 0
  end type

  type, bind(c) :: mft_query
    integer(c_size_t) :: size = 0
    integer(c_size_t) :: level = 0
    integer(c_int64_t) :: ticket = 0
    integer(c_int64_t) :: seed = 0
    real(c_double) :: fidelity = 0
    real(c_double) :: cost = 0
  end type

  type, bind(c) :: mft_report
    integer(c_size_t) :: size = 0
    integer(c_size_t) :: outcome = 0
    real(c_double) :: value = 0
    real(c_double) :: cost = 0
    type(c_ptr) :: constraints = c_null_ptr
    integer(c_size_t) :: constraint_count = 0
  end type

  type, bind(c) :: mft_result
    integer(c_size_t) :: size = 0
    integer(c_size_t) :: pending = 0
    integer(c_int64_t) :: evaluations = 0
    integer(c_int64_t) :: failures = 0
    integer(c_int64_t) :: resumed = 0
    real(c_double) :: value = 0
    real(c_double) :: std_error = 0
    real(c_double) :: budget = 0
    real(c_double) :: spent = 0
    real(c_double) :: reserved = 0
    real(c_double) :: last_fidelity = 0
    real(c_double) :: last_value = 0
    real(c_double) :: last_cost = 0
    integer(c_int32_t) :: has_answer = 0
    integer(c_int32_t) :: confirmed = 0
    integer(c_int32_t) :: stop = 0
    integer(c_int32_t) :: strategy = 0
    integer(c_int32_t) :: saturated = 0
    integer(c_int32_t) :: max_pending = 0
    integer(c_int32_t) :: feasible = 0
    integer(c_int32_t) :: constraints = 0
    real(c_double) :: best_seen = 0
    real(c_double) :: unused = 0
  end type

  type, bind(c) :: mft_evaluation
    integer(c_size_t) :: size = 0
    integer(c_size_t) :: outcome = 0
    integer(c_int64_t) :: number = 0
    integer(c_int64_t) :: ticket = 0
    integer(c_int64_t) :: feasible = 0
    real(c_double) :: fidelity = 0
    real(c_double) :: value = 0
    real(c_double) :: cost = 0
    real(c_double) :: unused = 0
  end type

  type, bind(c) :: mft_table_options
    integer(c_size_t) :: size = 0
    type(c_ptr) :: value_column = c_null_ptr
    type(c_ptr) :: fidelity_column = c_null_ptr
    type(c_ptr) :: level_column = c_null_ptr
    integer(c_size_t) :: decimal_mark = 0
  end type

  interface
    type(c_ptr) function mft_status_text(status) bind(c)
      import
      integer(c_int32_t), value :: status
    end function

    integer(c_int32_t) function mft_check(config, text, length) bind(c)
      import
      type(mft_config), intent(in) :: config
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: length
    end function

    integer(c_size_t) function mft_memory_size(config) bind(c)
      import
      type(mft_config), intent(in) :: config
    end function

    integer(c_int32_t) function mft_init(memory, bytes, config, search) bind(c)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(mft_config), intent(in) :: config
      type(c_ptr), intent(inout) :: search
    end function

    integer(c_int32_t) function mft_ask(search, x, query) bind(c)
      import
      type(c_ptr), value :: search
      real(c_double), intent(inout) :: x(*)
      type(mft_query), intent(inout) :: query
    end function

    integer(c_int32_t) function mft_ask_within(search, max_cost, x, query) bind(c)
      import
      type(c_ptr), value :: search
      real(c_double), value :: max_cost
      real(c_double), intent(inout) :: x(*)
      type(mft_query), intent(inout) :: query
    end function

    integer(c_int32_t) function mft_tell_with(search, ticket, report) bind(c)
      import
      type(c_ptr), value :: search
      integer(c_int64_t), value :: ticket
      type(mft_report), intent(in) :: report
    end function

    integer(c_int32_t) function mft_pending(search, index, x, query) bind(c)
      import
      type(c_ptr), value :: search
      integer(c_size_t), value :: index
      real(c_double), intent(inout) :: x(*)
      type(mft_query), intent(inout) :: query
    end function

    integer(c_int32_t) function mft_retry(search, ticket, attempts_left) bind(c)
      import
      type(c_ptr), value :: search
      integer(c_int64_t), value :: ticket
      integer(c_size_t), intent(inout) :: attempts_left
    end function

    integer(c_int32_t) function mft_add_earlier_with(search, x, fidelity, report) bind(c)
      import
      type(c_ptr), value :: search
      real(c_double), intent(in) :: x(*)
      real(c_double), value :: fidelity
      type(mft_report), intent(in) :: report
    end function

    integer(c_int32_t) function mft_add_table(search, config, path, options, report, text, length) bind(c)
      import
      type(c_ptr), value :: search, report
      type(mft_config), intent(in) :: config
      character(kind=c_char), intent(in) :: path(*)
      type(mft_table_options), intent(in) :: options
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: length
    end function

    integer(c_int32_t) function mft_set_budget(search, budget) bind(c)
      import
      type(c_ptr), value :: search
      real(c_double), value :: budget
    end function

    integer(c_int32_t) function mft_restart(search, guess, guess_radius, flags) bind(c)
      import
      type(c_ptr), value :: search, guess
      real(c_double), value :: guess_radius
      integer(c_int32_t), value :: flags
    end function

    integer(c_int32_t) function mft_best(search, x, result) bind(c)
      import
      type(c_ptr), value :: search
      real(c_double), intent(inout) :: x(*)
      type(mft_result), intent(inout) :: result
    end function

    integer(c_int32_t) function mft_best_confirmed(search, x, result) bind(c)
      import
      type(c_ptr), value :: search
      real(c_double), intent(inout) :: x(*)
      type(mft_result), intent(inout) :: result
    end function

    integer(c_int32_t) function mft_best_constraints(search, values, std_errors) bind(c)
      import
      type(c_ptr), value :: search
      real(c_double), intent(inout) :: values(*), std_errors(*)
    end function

    integer(c_int32_t) function mft_best_confirmed_constraints(search, values, std_errors) bind(c)
      import
      type(c_ptr), value :: search
      real(c_double), intent(inout) :: values(*), std_errors(*)
    end function

    integer(c_int32_t) function mft_progress(search, result) bind(c)
      import
      type(c_ptr), value :: search
      type(mft_result), intent(inout) :: result
    end function

    integer(c_int) function mft_print_progress(result, user) bind(c)
      import
      type(mft_result), intent(in) :: result
      type(c_ptr), value :: user
    end function

    integer(c_int32_t) function mft_history(search, index, x, constraints, evaluation) bind(c)
      import
      type(c_ptr), value :: search
      integer(c_size_t), value :: index
      real(c_double), intent(inout) :: x(*), constraints(*)
      type(mft_evaluation), intent(inout) :: evaluation
    end function

    integer(c_int32_t) function mft_predict(search, output, x, fidelity, mean, std_error) bind(c)
      import
      type(c_ptr), value :: search
      integer(c_int32_t), value :: output
      real(c_double), intent(in) :: x(*)
      real(c_double), value :: fidelity
      real(c_double), intent(inout) :: mean, std_error
    end function

    integer(c_int32_t) function mft_importance(search, output, shares) bind(c)
      import
      type(c_ptr), value :: search
      integer(c_int32_t), value :: output
      real(c_double), intent(inout) :: shares(*)
    end function

    integer(c_int32_t) function mft_agreement(search, output, fidelity, correlation) bind(c)
      import
      type(c_ptr), value :: search
      integer(c_int32_t), value :: output
      real(c_double), value :: fidelity
      real(c_double), intent(inout) :: correlation
    end function

    integer(c_int32_t) function mft_journal_open(path, config, journal, search, text, length) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(mft_config), intent(in) :: config
      type(c_ptr), intent(inout) :: journal, search
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: length
    end function

    integer(c_int32_t) function mft_journal_error(journal, text, length) bind(c)
      import
      type(c_ptr), value :: journal
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: length
    end function

    integer(c_int32_t) function mft_journal_close(journal) bind(c)
      import
      type(c_ptr), value :: journal
    end function

    integer(c_int32_t) function mft_save(search, bytes, room, length) bind(c)
      import
      type(c_ptr), value :: search, bytes
      integer(c_size_t), value :: room
      integer(c_size_t), intent(inout) :: length
    end function

    integer(c_int32_t) function mft_restore(search, bytes, length) bind(c)
      import
      type(c_ptr), value :: search
      integer(c_int8_t), intent(in) :: bytes(*)
      integer(c_size_t), value :: length
    end function
  end interface
end module
