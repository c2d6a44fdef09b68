! Part of the module mftree: what a search keeps beside the library's own state, and the conversions to C.
! SPDX-License-Identifier: MIT OR Apache-2.0
module mftree_storage
  use mftree_c
  implicit none

  abstract interface
    real(c_double) function mft_curve(fidelity)
      import
      real(c_double), intent(in) :: fidelity
    end function

    logical function mft_test(x)
      import
      real(c_double), intent(in) :: x(:)
    end function
  end interface

  ! A copy of an argument, in a list that is freed with the search.
  type :: kept
    integer(c_int8_t), allocatable :: bytes(:)
    type(kept), pointer :: next => null()
  end type

  type :: storage
    type(mft_config) :: config
    type(kept), pointer :: copies => null()
    procedure(mft_curve), pointer, nopass :: cost => null(), bias => null()
    procedure(mft_test), pointer, nopass :: allowed => null()
  end type

  integer(c_int8_t), parameter :: as_bytes(1) = 0

contains

  ! The address of a lasting copy. Those below give null for an absent array or a blank text.
  type(c_ptr) function copy_of_bytes(store, bytes) result(address)
    type(storage), intent(inout) :: store
    integer(c_int8_t), intent(in) :: bytes(:)
    type(kept), pointer :: copy
    allocate (copy)
    ! The last byte ends a text, and gives an empty array an address.
    copy%bytes = [bytes, 0_c_int8_t]
    copy%next => store%copies
    store%copies => copy
    address = c_loc(copy%bytes)
  end function

  type(c_ptr) function copy_of_reals(store, numbers) result(address)
    type(storage), intent(inout) :: store
    real(c_double), intent(in), optional :: numbers(:)
    address = c_null_ptr
    if (present(numbers)) address = copy_of_bytes(store, transfer(numbers, as_bytes))
  end function

  type(c_ptr) function copy_of_text(store, text) result(address)
    type(storage), intent(inout) :: store
    character(*), intent(in) :: text
    address = c_null_ptr
    if (text /= '') address = copy_of_bytes(store, transfer(trim(text), as_bytes))
  end function

  type(c_ptr) function copy_of_texts(store, texts) result(address)
    type(storage), intent(inout) :: store
    character(*), intent(in) :: texts(:)
    type(c_ptr) :: addresses(size(texts))
    integer :: i
    do i = 1, size(texts)
      addresses(i) = copy_of_text(store, texts(i))
    end do
    address = copy_of_bytes(store, transfer(addresses, as_bytes))
  end function

  subroutine free(store)
    type(storage), pointer, intent(inout) :: store
    type(kept), pointer :: copy
    do while (associated(store%copies))
      copy => store%copies
      store%copies => copy%next
      deallocate (copy)
    end do
    deallocate (store)
  end subroutine

  ! In C a 0 means "not given". The bits are tested, since comparing a NaN could raise a trap.
  real(c_double) function given(number)
    real(c_double), intent(in), optional :: number
    given = 0
    if (present(number)) given = merge(MFT_ZERO, number, shiftl(transfer(number, 0_c_int64_t), 1) == 0)
  end function

  logical function is_on(switch)
    logical, intent(in), optional :: switch
    is_on = .false.
    if (present(switch)) is_on = switch
  end function

  logical function fits(numbers, count)
    real(c_double), intent(in), optional :: numbers(:)
    integer(c_size_t), intent(in) :: count
    fits = .true.
    if (present(numbers)) fits = size(numbers) == count
  end function

  logical function texts_fit(texts, count)
    character(*), intent(in), optional :: texts(:)
    integer(c_size_t), intent(in) :: count
    texts_fit = .true.
    if (present(texts)) texts_fit = size(texts) == count
  end function

  function status_text(status) result(text)
    integer(c_int32_t), intent(in) :: status
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(mft_status_text(status), letters, [huge(0)])
    text = ''
    do while (letters(len(text) + 1) /= c_null_char)
      text = text//letters(len(text) + 1)
    end do
  end function

  real(c_double) function call_cost(fidelity, store) bind(c, name='mftree_fortran_cost')
    real(c_double), value :: fidelity
    type(c_ptr), value :: store
    type(storage), pointer :: found
    call c_f_pointer(store, found)
    call_cost = found%cost(fidelity)
  end function

  real(c_double) function call_bias(fidelity, store) bind(c, name='mftree_fortran_bias')
    real(c_double), value :: fidelity
    type(c_ptr), value :: store
    type(storage), pointer :: found
    call c_f_pointer(store, found)
    call_bias = found%bias(fidelity)
  end function

  integer(c_int) function call_allowed(x, dim, store) bind(c, name='mftree_fortran_allowed')
    integer(c_size_t), value :: dim
    real(c_double), intent(in) :: x(dim)
    type(c_ptr), value :: store
    type(storage), pointer :: found
    call c_f_pointer(store, found)
    call_allowed = merge(1, 0, found%allowed(x))
  end function
end module
