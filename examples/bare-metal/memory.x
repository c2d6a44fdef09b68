/* A part of QEMU's mps2-an386, the size of a small microcontroller. */
MEMORY {
    FLASH : ORIGIN = 0, LENGTH = 128K
    RAM : ORIGIN = 0x20000000, LENGTH = 16K
}
