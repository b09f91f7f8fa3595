package dev.tailcut.cli;

import dev.tailcut.model.background.Headway;
import java.io.PrintWriter;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Prints the current step of long work to standard error every three seconds. Shorter work prints nothing. */
final class Progress implements AutoCloseable {
    private static final long PERIOD_SECONDS = 3;

    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    private volatile String step = "reading";
    /** The share of the step's current simulation that is done, or NaN. One that is precise enough may end early. */
    private volatile double share = Double.NaN;

    /** Watches the calling thread, which must also close it. */
    Progress(PrintWriter err) {
        Headway.watch(done -> share = done);
        long start = System.nanoTime();
        Runnable report = () -> err.println(
                "tailcut: " + TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start) + " s: " + describe());
        timer.scheduleAtFixedRate(report, PERIOD_SECONDS, PERIOD_SECONDS, TimeUnit.SECONDS);
    }

    void setStep(String doing) {
        step = doing;
        share = Double.NaN;
    }

    String describe() {
        double done = share;
        return step + (Double.isNaN(done) ? "" : ", " + (int) (100 * done) + "% simulated");
    }

    @Override
    public void close() {
        Headway.stopWatching();
        timer.shutdownNow();
    }
}
