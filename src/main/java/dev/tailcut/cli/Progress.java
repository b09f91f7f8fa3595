package dev.tailcut.cli;

import java.io.PrintWriter;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Says on standard error what long work is doing. Work that ends within three seconds says nothing. */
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
