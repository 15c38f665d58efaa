#pragma once

// The interface of wavefan::wavefan: that of wavefan::riemann, and running a case.

#include <wavefan/riemann.h>
#include <wavefan/simulation/run.h>
