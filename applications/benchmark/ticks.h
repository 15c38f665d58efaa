#pragma once

#include <csignal>
#include <ctime>
#include <system_error>

#include <unistd.h>

namespace benchmark
{
using Handler = void (*)(int signal, siginfo_t *info, void *context);

inline void handle(const int signal, const Handler handler)
{
  struct sigaction action = {};
  action.sa_sigaction = handler;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigaction(signal, &action, nullptr);
}

/// While it lives, it interrupts this thread with a handler some 2000 times a second.
class Ticks
{
public:
  explicit Ticks(const Handler handler)
  {
    handle(SIGPROF, handler);
    sigevent event = {};
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_signo = SIGPROF;
    event._sigev_un._tid = gettid();
    constexpr timespec period{0, 503'000};
    constexpr itimerspec again_and_again{period, period};
    if (timer_create(CLOCK_MONOTONIC, &event, &timer_) != 0 ||
        timer_settime(timer_, 0, &again_and_again, nullptr) != 0)
      throw std::system_error(errno, std::generic_category(), "no timer");
  }

  Ticks(const Ticks &) = delete;
  Ticks &operator=(const Ticks &) = delete;
  ~Ticks() { timer_delete(timer_); }

private:
  timer_t timer_ = {};
};
} // namespace benchmark
