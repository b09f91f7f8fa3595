package dev.tailcut.live.control;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.control.model.FittedModel;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs the refits of all pools, one at a time on another thread, under one allowance of processor time. A refit's cost
 * grows with the kinds and the backends, and on a slow host, so dear refits come less often.
 *
 * <p>Only the thread that ticks may call it.
 */
public final class RefitRunner {
    /** The processor time that each period of refits earns. At the default period of 5 s it is 5% of a core. */
    private static final double SECONDS_A_PERIOD = 0.25;

    /** A pool that refits less often than the default must not make the others wait for that long. */
    private static final long LONGEST_PERIOD_NANOS = SECONDS.toNanos(5);

    /**
     * The allowance can be saved up, or owed, for this many periods. That pays for the first searches of a cold JVM,
     * and lets no refit hold up the next for over a minute.
     */
    private static final int MOST_PERIODS = 12;

    /** A refit is given up after this many periods, or default ones, which is far longer than on a crowded host. */
    private static final int OVERRUN_PERIODS = 4;

    /** One refit. */
    final class Run extends FutureTask<Optional<FittedModel>> {
        private final long startNanos;
        private final long everyNanos;
        private volatile double seconds;

        private Run(Callable<Optional<FittedModel>> refit, long startNanos, long everyNanos) {
            super(refit);
            this.startNanos = startNanos;
            this.everyNanos = everyNanos;
        }

        /** How long it may take before it is given up. */
        long limitNanos() {
            return OVERRUN_PERIODS * Math.max(LONGEST_PERIOD_NANOS, everyNanos);
        }

        boolean hasOverrun() {
            return clock.getAsLong() - startNanos > limitNanos();
        }
    }

    private final Executor solver;
    private final LongSupplier clock;
    private final DoubleSupplier threadSeconds;
    private volatile boolean working;
    private @Nullable Run unpaid;

    /** The instant at which the allowance has paid for all refits so far. */
    private long paidUntilNanos = Long.MIN_VALUE;

    private boolean lastBorrowed;

    /**
     * It has a clock of its own, since each pool's begins at another instant.
     *
     * @param threadSeconds reads the processor time that the calling thread has used
     */
    public RefitRunner(Executor solver, LongSupplier clock, DoubleSupplier threadSeconds) {
        this.clock = clock;
        this.solver = solver;
        this.threadSeconds = threadSeconds;
    }

    /** An urgent refit may borrow from the allowance, but never two in a row, so that no flapping can lift it. */
    boolean canStart(boolean urgent) {
        if (working) {
            return false;
        }
        long nowNanos = clock.getAsLong();
        if (unpaid != null) {
            long period = Math.min(unpaid.everyNanos, LONGEST_PERIOD_NANOS);
            long from = Math.max(paidUntilNanos, unpaid.startNanos - MOST_PERIODS * period);
            paidUntilNanos = Math.min(
                    from + (long) (unpaid.seconds / SECONDS_A_PERIOD * period), nowNanos + MOST_PERIODS * period);
            unpaid = null;
        }
        return nowNanos >= paidUntilNanos || (urgent && !lastBorrowed);
    }

    /**
     * Starts a refit, which {@link #canStart} must allow. {@code used} is told its processor time, on its own thread.
     */
    Run start(Callable<Optional<FittedModel>> refit, Duration every, DoubleConsumer used) {
        long nowNanos = clock.getAsLong();
        var run = new Run(refit, nowNanos, every.toNanos());
        lastBorrowed = nowNanos < paidUntilNanos;
        unpaid = run;
        working = true;
        solver.execute(() -> {
            double before = threadSeconds.getAsDouble();
            run.run();
            run.seconds = threadSeconds.getAsDouble() - before;
            used.accept(run.seconds);
            working = false;
        });
        return run;
    }
}
