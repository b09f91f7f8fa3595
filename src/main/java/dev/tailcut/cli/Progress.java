package dev.tailcut.cli;

import java.io.PrintWriter;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Prints the current step of long work to standard error every three seconds. Shorter work prints nothing. */
final class Progress implements AutoCloseable {
    private static final long PERIOD_SECONDS = 3;

    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    private volatile String step = "reading";

    Progress(PrintWriter err) {
        long start = System.nanoTime();
        Runnable report = () ->
                err.println("tailcut: " + TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start) + " s: " + step);
        timer.scheduleAtFixedRate(report, PERIOD_SECONDS, PERIOD_SECONDS, TimeUnit.SECONDS);
    }

    void setStep(String doing) {
        step = doing;
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}
