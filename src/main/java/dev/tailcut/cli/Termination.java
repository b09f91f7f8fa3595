package dev.tailcut.cli;

import java.util.concurrent.CountDownLatch;

/** Keeps a command running until SIGTERM or SIGINT. */
final class Termination {
    private Termination() {}

    /** Makes SIGTERM and SIGINT run the clean-up and then exit with 0, where the JVM would exit with 143 or 130. */
    static void onSignal(Runnable cleanUp) {
        Runnable stop = () -> {
            cleanUp.run();
            Runtime.getRuntime().halt(0);
        };
        Runtime.getRuntime().addShutdownHook(new Thread(stop, "tailcut-shutdown"));
    }

    static int await() throws InterruptedException {
        new CountDownLatch(1).await();
        return 0;
    }
}
