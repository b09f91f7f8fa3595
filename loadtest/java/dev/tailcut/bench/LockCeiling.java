package dev.tailcut.bench;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Driver;
import dev.tailcut.core.dispatch.Limiting;
import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.QueueOrder;
import dev.tailcut.core.dispatch.Request;
import dev.tailcut.core.dispatch.Scheduler;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * How long a request holds its pool's lock, and so the most requests a second that one pool could take on any number of
 * cores. Threads do nothing but what an event loop does under that lock. Run by {@code loadtest/overhead lock}.
 */
public final class LockCeiling {
    /** Each thread keeps this many requests at the backends, as one of two loops does under wrk's 64 connections. */
    private static final int IN_FLIGHT = 32;

    private static final int REQUESTS = 1_000_000;
    private static final int RUNS = 5;

    /** Each request's owner is its thread's mailbox. */
    private final Scheduler<Queue<Copy<?>>> scheduler;

    private LockCeiling(int backends) {
        Plan plan = Plan.of(Policy.NONE, 1)
                .withBudget(0.25)
                .withPlacement(Placement.FASTEST, false)
                .withQueueOrder(QueueOrder.SHORTEST);
        scheduler = new Scheduler<>(backends, 1_000, 1_000, plan, new SplittableRandom(1), new Mailboxes());
        scheduler.setLimiting(Limiting.ENFORCE);
    }

    public static void main(String[] args) {
        int cores = Runtime.getRuntime().availableProcessors();
        for (int backends : new int[] {4, 1_000}) {
            double alone = medianNanos(backends, 1);
            double shared = medianNanos(backends, cores);
            System.out.printf(
                    "%,d backends: %.0f ns a request on one thread, and %.0f on %d: at most %,.0f a second%n",
                    backends, alone, shared, cores, 1e9 / shared);
        }
    }

    private static double medianNanos(int backends, int threads) {
        return DoubleStream.generate(() -> new LockCeiling(backends).nanosForEachRequest(threads))
                .limit(RUNS)
                .sorted()
                .toArray()[RUNS / 2];
    }

    private double nanosForEachRequest(int threads) {
        long start = System.nanoTime();
        Stream.generate(() ->
                        CompletableFuture.runAsync(() -> serve(REQUESTS / threads), task -> new Thread(task).start()))
                .limit(threads)
                .toList()
                .forEach(CompletableFuture::join);
        return (double) (System.nanoTime() - start) / REQUESTS;
    }

    @SuppressWarnings("unchecked") // A mailbox holds only its own requests' copies.
    private void serve(int requests) {
        Queue<Copy<?>> mailbox = new ConcurrentLinkedQueue<>();
        var random = new SplittableRandom(2);
        for (int sent = 0; sent < requests; sent++) {
            var request = new Request<>(mailbox, true);
            synchronized (this) {
                scheduler.submit(request);
            }
            if (sent >= IN_FLIGHT) {
                var copy = (Copy<Queue<Copy<?>>>) mailbox.remove();
                double seconds = random.nextDouble(1e-3, 3e-3);
                synchronized (this) {
                    scheduler.answered(copy);
                }
                synchronized (this) {
                    scheduler.release(copy, seconds, true);
                }
            }
        }
    }

    /** Posts each start to a queue that takes no lock, as the proxy does. With one copy there is no other decision. */
    private static final class Mailboxes implements Driver<Queue<Copy<?>>> {
        @Override
        public double now() {
            return System.nanoTime() / 1e9;
        }

        @Override
        public void start(Copy<Queue<Copy<?>>> copy) {
            copy.request().owner().add(copy);
        }

        @Override
        public void cancel(Copy<Queue<Copy<?>>> copy) {}

        @Override
        public void scheduleHedge(Request<Queue<Copy<?>>> request, double delaySeconds) {}

        @Override
        public void exhausted(Request<Queue<Copy<?>>> request) {}

        @Override
        public void retired(Request<Queue<Copy<?>>> request) {}
    }
}
