# shellcheck shell=sh
# How to build and run a C program for each target. Source it from the project's root.

boards=tests/firmware/boards
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# library_of TARGET BUILD: prints the path of the float-only library of a build such as lean or lean-minimal.
library_of() {
    # shellcheck disable=SC2046 # One word for each feature.
    ffi/firmware "$1" $(echo "$2" | tr - ' ') float-only
}

# binutil TARGET TOOL ARGUMENT...
binutil() {
    case $1 in
    cortex-*) prefix=arm-none-eabi- ;;
    rv32imac) prefix=riscv64-unknown-elf- ;;
    *) prefix= ;;
    esac
    tool=$prefix$2
    shift 2
    "$tool" "$@"
}

# compile TARGET ARGUMENT...
compile() {
    case $1 in
    cortex-m4f) machine="-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 --specs=nano.specs" ;;
    cortex-m0) machine="-mcpu=cortex-m0 -mthumb --specs=nano.specs" ;;
    rv32imac) machine="-march=rv32imac -mabi=ilp32 --specs=picolibc.specs" ;;
    *) machine= ;;
    esac
    compiled_for=$1
    shift
    # shellcheck disable=SC2086 # $machine is a list of flags.
    binutil "$compiled_for" gcc $machine -std=c99 -O2 -ffp-contract=off -Wall -Wextra -pedantic -Werror \
        -ffunction-sections -fdata-sections -Iinclude -I$boards "$@"
}

# link_program TARGET ARGUMENT...
link_program() {
    case $1 in
    cortex-*) set -- "$@" $boards/cortex-m.c -T$boards/cortex-m.ld --specs=rdimon.specs -nostartfiles ;;
    rv32imac)
        set -- "$@" $boards/riscv.c --oslib=semihost --crt0=semihost \
            -Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=1M \
            -Wl,--defsym=__ram=0x80100000,--defsym=__ram_size=1M,--defsym=__stack_size=32K
        ;;
    esac
    compile "$@" -Wl,--gc-sections,-z,noexecstack -lm
}

# emulate TARGET PROGRAM: prints its output, and fails if it does.
emulate() {
    case $1 in
    cortex-m4f) set -- "$2" qemu-system-arm -M mps2-an386 -icount shift=8 ;;
    # The board's own 16 KiB of RAM would not hold the default strategy.
    cortex-m0)
        set -- "$2" qemu-system-arm -M microbit -icount shift=8 \
            -global nrf51-soc.flash-size=1048576 -global nrf51-soc.sram-size=1048576
        ;;
    rv32imac) set -- "$2" qemu-system-riscv32 -M virt -bios none -icount shift=0 ;;
    *)
        "$2"
        return
        ;;
    esac
    kernel=$1
    shift
    timeout 600 "$@" -display none -nic none -chardev stdio,id=console \
        -semihosting-config enable=on,target=native,chardev=console -kernel "$kernel" </dev/null 2>"$scratch/qemu.log" &&
        return
    cat "$scratch/qemu.log" >&2
    return 1
}
