/* Running a libuv loop in a test. */
#ifndef WEARPLAN_LOOP_TESTING_H
#define WEARPLAN_LOOP_TESTING_H

#include "testing.h"

#include <time.h>
#include <unistd.h>
#include <uv.h>

/* Turns the loop until the condition holds; two minutes without it fail the test. */
#define run_until(loop, condition)                        \
    for (time_t give_up = time(NULL) + 120; !(condition); \
         uv_run(loop, UV_RUN_NOWAIT), usleep(200))        \
    require(time(NULL) < give_up)

/* Fails if a handle is left open. */
static inline void finish_loop(uv_loop_t *loop)
{
    run_until(loop, !uv_loop_alive(loop));
    assert_int_equal(uv_loop_close(loop), 0);
}

#endif
