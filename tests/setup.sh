#!/bin/bash
# Installs what the tests need. Source it from the top of the checkout.
# shellcheck source=launch/setup.sh
source launch/setup.sh

install_test_tools() {
    local packages=(libcmocka-dev hdf5-tools iproute2 hostname python3-venv python3-numpy python3-scipy python3-h5py
        python3-openpyxl python3-pytest python3-selenium clang libclang-rt-dev libomp-dev man-db dpkg-dev file
        python3-dev python3-pandas python3-pytest-xdist gcc-11 locales)
    local from_pypi=(tensorboard==2.14.1 'protobuf<5' 'numpy<2' 'setuptools<80' six pybullet==3.2.7 gymnasium==1.1.1
        ruff==0.6.9 mypy==1.11.2)
    if grep -q '^ID=debian' /etc/os-release; then
        packages+=(python3-torch chromium chromium-driver fonts-dejavu-core)
    else # Ubuntu has Chromium only as a snap, so there the tests of the pages are skipped unless you install it.
        from_pypi+=(torch)
    fi
    if [[ $(uname -m) == x86_64 ]]; then # For the benchmark of kernels.
        packages+=(libxsmm-dev)
    fi
    if ((EUID == 0)); then # The test starts a Slurm of its own, which only root can.
        packages+=(slurm-wlm munge)
    fi
    install_packages "${build_packages[@]}" "${packages[@]}"

    if [[ ! -d build/locales/de_DE.UTF-8 ]]; then # One with a decimal comma.
        mkdir -p build/locales
        localedef -i de_DE -f UTF-8 build/locales/de_DE.UTF-8
    fi

    if [[ $(cat build/venv/installed 2>/dev/null) != "${from_pypi[*]}" ]]; then
        echo "Installing into build/venv: ${from_pypi[*]}" >&2
        /usr/bin/python3 -m venv --system-site-packages build/venv
        build/venv/bin/python -m pip install --quiet "${from_pypi[@]}"
        echo "${from_pypi[*]}" >build/venv/installed
    fi
}
