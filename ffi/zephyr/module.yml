name: mftree
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig
