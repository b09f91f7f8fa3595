package dev.tailcut.proxy;

import dev.tailcut.dispatch.Copy;
import dev.tailcut.dispatch.Driver;
import dev.tailcut.dispatch.Failure;
import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Request;
import dev.tailcut.dispatch.Scheduler;
import dev.tailcut.dispatch.Steering;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The one thing that the event loops share: a scheduler behind a lock.
 *
 * <p>No I/O happens under the lock. Each decision is posted to the loop that owns its request, so an exchange hears
 * of decisions in the order they were made and is never re-entered.
 */
public final class Pool implements Steering {
    private final PoolSettings settings;
    private final PoolObserver observer;
    private final Scheduler<Exchange> scheduler;
    private final Health health;
    private final long epochNanos = System.nanoTime();
    private final AtomicLong requests = new AtomicLong();

    public Pool(PoolSettings settings, Plan plan, PoolObserver observer) {
        this.settings = settings;
        this.observer = observer;
        this.scheduler = new Scheduler<>(
                settings.backends().size(),
                settings.slots(),
                settings.maxQueue(),
                plan,
                new SplittableRandom(),
                new Poster());
        this.health = new Health(settings, this::setHealthy);
    }

    public PoolSettings settings() {
        return settings;
    }

    /** The time since the pool began. All of its timings are on this clock. */
    public long nowNanos() {
        return System.nanoTime() - epochNanos;
    }

    /** False from a backend's failure to accept a connection until it accepts one. */
    public boolean isUp(int backend) {
        return health.isUp(backend);
    }

    @Override
    public synchronized Occupancy occupancy() {
        return scheduler.occupancy();
    }

    @Override
    public synchronized void steer(Plan plan, double probeShare) {
        scheduler.steer(plan, probeShare);
    }

    @Override
    public synchronized void expectCopySeconds(double mean) {
        scheduler.expectCopySeconds(mean);
    }

    @Override
    public synchronized void limit(int backend, int copies) {
        scheduler.limit(backend, copies);
    }

    PoolObserver observer() {
        return observer;
    }

    Health health() {
        return health;
    }

    long nextRequestNumber() {
        return requests.incrementAndGet();
    }

    synchronized boolean submit(Request<Exchange> request) {
        return scheduler.submit(request);
    }

    synchronized void hedgeDue(Request<Exchange> request) {
        scheduler.hedgeDue(request);
    }

    synchronized boolean answered(Copy<Exchange> copy) {
        return scheduler.answered(copy);
    }

    synchronized void failed(Copy<Exchange> copy, Failure failure) {
        scheduler.failed(copy, failure);
    }

    synchronized void release(Copy<Exchange> copy, double seconds) {
        scheduler.release(copy, seconds);
    }

    synchronized void withdraw(Request<Exchange> request) {
        scheduler.withdraw(request);
    }

    private synchronized void setHealthy(int backend, boolean healthy) {
        scheduler.setHealthy(backend, healthy);
    }

    private static final class Poster implements Driver<Exchange> {
        @Override
        public void start(Copy<Exchange> copy) {
            Exchange exchange = copy.request().owner();
            exchange.loop().execute(() -> exchange.startCopy(copy));
        }

        @Override
        public void cancel(Copy<Exchange> copy) {
            Exchange exchange = copy.request().owner();
            exchange.loop().execute(() -> exchange.cancelCopy(copy));
        }

        @Override
        public void scheduleHedge(Request<Exchange> request, double delaySeconds) {
            request.owner().loop().execute(() -> request.owner().scheduleHedge(request, delaySeconds));
        }

        @Override
        public void exhausted(Request<Exchange> request) {
            request.owner().loop().execute(request.owner()::exhausted);
        }

        @Override
        public void retired(Request<Exchange> request) {
            request.owner().loop().execute(request.owner()::retire);
        }
    }
}
