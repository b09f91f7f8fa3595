package dev.tailcut.cli;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/** The ways in which a command that runs until it is stopped comes to an end. None of them can hang. */
final class Termination {
    /** The status with which the JVM itself exits when the heap runs out. */
    static final int CANNOT_GO_ON = 3;

    /** How long the last words may take. They never come out if the log is a pipe that nobody reads. */
    private static final Duration LAST_WORDS = Duration.ofMillis(50);

    /** The same after a failure, whose reason is worth a longer wait. */
    private static final Duration FAILURE_REPORT = Duration.ofSeconds(2);

    private Termination() {}

    /**
     * Makes SIGTERM and SIGINT run the clean-up and then exit with 0, where the JVM would exit with 143 or 130. A
     * clean-up that outlasts the limit is abandoned.
     */
    static void onSignal(Runnable cleanUp, Supplier<Duration> limit) {
        Runnable stop = () -> {
            try {
                if (!runWithin(limit.get(), cleanUp)) {
                    runWithin(LAST_WORDS, () -> System.err.println("tailcut: stopped before everything had closed"));
                }
            } finally {
                Runtime.getRuntime().halt(0);
            }
        };
        Runtime.getRuntime().addShutdownHook(new Thread(stop, "tailcut-shutdown"));
    }

    /** Makes a lack of memory on any thread end the process, since it leaves work half done in unknown places. */
    static void onOutOfMemory() {
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            if (failure instanceof OutOfMemoryError) {
                fail(failure);
            }
            LoggerFactory.getLogger("serve").error("thread {} failed", thread.getName(), failure);
        });
    }

    /** Ends the process at once, so that its supervisor restarts it. */
    static void fail(Object reason) {
        try {
            runWithin(FAILURE_REPORT, () -> LoggerFactory.getLogger("serve").error("exiting: {}", reason.toString()));
        } finally {
            Runtime.getRuntime().halt(CANNOT_GO_ON);
        }
    }

    static int await() throws InterruptedException {
        new CountDownLatch(1).await();
        return 0;
    }

    /** Returns whether the work ended in time. */
    private static boolean runWithin(Duration limit, Runnable work) {
        var thread = new Thread(work, "tailcut-shutdown");
        thread.start();
        try {
            thread.join(limit.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return !thread.isAlive();
    }
}
