package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.core.dispatch.Availability;
import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Driver;
import dev.tailcut.core.dispatch.Failure;
import dev.tailcut.core.dispatch.Hedging;
import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Limiting;
import dev.tailcut.core.dispatch.Member;
import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Request;
import dev.tailcut.core.dispatch.Scheduler;
import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.proxy.api.PoolObserver;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.api.Refusal;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Health;
import dev.tailcut.live.proxy.backend.Origin;
import dev.tailcut.live.proxy.safety.ChangedSessions;
import dev.tailcut.live.proxy.safety.CopySafety;
import dev.tailcut.live.proxy.safety.Finding;
import dev.tailcut.live.proxy.safety.OutlierDetector;
import dev.tailcut.live.proxy.upstream.PoolConnections;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * A set of backends with their scheduler and health. All event loops share it, with the scheduler behind a
 * lock.
 *
 * <p>No I/O happens under the lock. Each decision is posted to the loop that owns its request, so an exchange hears of
 * decisions in the order they were made and is never re-entered.
 */
public final class Pool implements Steering {
    private static final Logger LOG = LoggerFactory.getLogger("proxy");

    /** How often due health checks are started. It is a fifth of the shortest ejection, so little is added to one. */
    private static final long CHECK_SWEEP_MILLIS = 100;

    private final PoolObserver observer;
    private final Scheduler<Exchange> scheduler;
    private final Health health;
    private final ChangedSessions changedSessions = new ChangedSessions();
    private final LongWaits longWaits = new LongWaits();
    private final Polls polls = new Polls();
    private final Kinds kinds = new Kinds();
    private final long epochNanos = System.nanoTime();
    private final AtomicLong requests = new AtomicLong();
    private final PoolConnections connections;
    private final OutlierDetector outliers;
    private final StickyTokens stickyTokens;
    private final CopySafety safety =
            new CopySafety(() -> settings().copying().planIsFixed(), message -> log(Level.WARN, message));
    private final Future<?> checkTimer;

    /** Keeps request ids apart across pools, restarts and dispatchers. */
    private final String idPrefix =
            "%016x-".formatted(ThreadLocalRandom.current().nextLong());

    /** Indexed by number. A backend that has left keeps its place until a new one takes it. */
    private final List<Backend> backendsByNumber = new ArrayList<>();

    private volatile PoolSettings settings;

    /** Makes a pool with no backends, whose health checks run on the given loop. */
    public Pool(PoolSettings settings, Plan plan, PoolObserver observer, LoopContext loopContext) {
        this.settings = settings;
        this.observer = observer;
        health = new Health(settings.checks(), new HealthEffects());
        outliers = new OutlierDetector(health);
        stickyTokens = new StickyTokens(settings.name(), health::members);
        connections = new PoolConnections(health, this::settings, this::nowNanos);
        scheduler = new Scheduler<>(
                0,
                settings.slots(),
                settings.queueing().maxLength(),
                plan,
                new SplittableRandom(),
                new MailboxDriver());
        scheduler.resize(settings.bounds());
        checkTimer = loopContext
                .loop()
                .scheduleWithFixedDelay(
                        () -> startDueChecks(loopContext), CHECK_SWEEP_MILLIS, CHECK_SWEEP_MILLIS, MILLISECONDS);
    }

    public PoolSettings settings() {
        return settings;
    }

    /** Applies new settings. Requests in flight keep those that they began with. */
    public synchronized void configure(PoolSettings next) {
        settings = next;
        health.configure(next.checks());
        scheduler.resize(next.bounds());
        followSameBackend();
    }

    /** Replaces the backends. One that is no longer listed finishes the copies that it has. */
    public void setBackends(Map<BackendAddress, Origin> backends) {
        health.setMembers(backends);
        followSameBackend();
    }

    public List<Backend> backends() {
        return health.members();
    }

    public Kinds kinds() {
        return kinds;
    }

    /** What the pool's answers have shown, and still holds. */
    public List<Finding> findings() {
        return safety.findings(nowNanos());
    }

    public long ejections() {
        return health.ejections();
    }

    /** Open connections to the backends. */
    public int connections() {
        return connections.count();
    }

    /** The copies at a backend, with its streams and tunnels. */
    public synchronized int openAt(Backend backend) {
        return scheduler.openAt(backend.number());
    }

    /** Stops checking backends and keeping idle connections. The requests that it already has are still served. */
    public void close() {
        checkTimer.cancel(false);
        connections.close();
    }

    /** The time since the pool began. All of its timings are on this clock. */
    public long nowNanos() {
        return System.nanoTime() - epochNanos;
    }

    @Override
    public synchronized Occupancy occupancy() {
        return scheduler.occupancy();
    }

    @Override
    public synchronized List<Member> members() {
        return scheduler.members();
    }

    @Override
    public synchronized List<KindRecord> kindRecords() {
        return scheduler.kindRecords();
    }

    public synchronized Map<NotCopied, Long> notCopied() {
        return scheduler.notCopied();
    }

    @Override
    public synchronized double[] slowdowns() {
        return scheduler.slowdowns();
    }

    @Override
    public synchronized void steer(Plan plan, Hedging hedging) {
        scheduler.steer(plan, hedging);
    }

    @Override
    public synchronized void restartKind(int kind, List<Double> seconds) {
        scheduler.restartKind(kind, seconds);
    }

    @Override
    public synchronized void limitIdleCopies(int copies) {
        scheduler.limitIdleCopies(copies);
    }

    @Override
    public synchronized void expectCopySeconds(int kind, double mean) {
        scheduler.expectCopySeconds(kind, mean);
    }

    @Override
    public synchronized boolean allowsSameBackend() {
        return scheduler.allowsSameBackend();
    }

    @Override
    public synchronized void setLimiting(Limiting limiting) {
        scheduler.setLimiting(limiting);
    }

    @Override
    public synchronized List<Integer> workers() {
        return scheduler.workers();
    }

    @Override
    public synchronized int room() {
        return scheduler.room();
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

    String requestId(long number) {
        return idPrefix + number;
    }

    LongWaits longWaits() {
        return longWaits;
    }

    Polls polls() {
        return polls;
    }

    OutlierDetector outliers() {
        return outliers;
    }

    ChangedSessions changedSessions() {
        return changedSessions;
    }

    CopySafety safety() {
        return safety;
    }

    StickyTokens stickyTokens() {
        return stickyTokens;
    }

    PoolConnections sharedByConnections() {
        return connections;
    }

    /** Gives the request to the scheduler. Returns why it was refused, or null if it was taken. */
    synchronized @Nullable Refusal submit(Request<Exchange> request) {
        if (!scheduler.hasBackendFor(request)) {
            return Refusal.NO_BACKEND;
        }
        if (scheduler.submit(request)) {
            return null;
        }
        return scheduler.occupancy().queued() < settings.queueing().maxLength()
                ? Refusal.OVERLOADED
                : Refusal.QUEUE_FULL;
    }

    synchronized long usualNanos(Kind kind) {
        return (long) (scheduler.usualSeconds(kind.number()) * 1e9);
    }

    synchronized void stalled(Copy<Exchange> copy) {
        scheduler.stalled(copy);
    }

    synchronized boolean isWaitingByDesign(Copy<Exchange> copy) {
        return scheduler.isWaitingByDesign(copy);
    }

    synchronized boolean isWorkingOnParked(Backend backend) {
        return scheduler.isWorkingOnParked(backend.number());
    }

    synchronized void sendOneBeyondLimit(Backend backend) {
        scheduler.sendOneBeyondLimit(backend.number());
    }

    synchronized void streamBegan(Backend backend) {
        scheduler.streamBegan(backend.number());
    }

    synchronized void streamEnded(Backend backend) {
        scheduler.streamEnded(backend.number());
    }

    synchronized void park(Copy<Exchange> copy, double seconds) {
        scheduler.park(copy, seconds);
    }

    synchronized void hedgeDue(Request<Exchange> request) {
        scheduler.hedgeDue(request);
    }

    synchronized boolean answered(Copy<Exchange> copy, boolean sparingLosers) {
        return scheduler.answered(copy, sparingLosers);
    }

    synchronized boolean hasRival(Copy<Exchange> copy) {
        return scheduler.hasRival(copy);
    }

    synchronized void failed(Copy<Exchange> copy, Failure failure) {
        scheduler.failed(copy, failure);
    }

    /** Returns whether the copy's backend is far quicker than its peers. */
    synchronized boolean release(Copy<Exchange> copy, double seconds, boolean served) {
        scheduler.release(copy, seconds, served);
        return scheduler.isFarQuicker(copy.backend());
    }

    synchronized void withdraw(Request<Exchange> request) {
        scheduler.withdraw(request);
    }

    private synchronized void followSameBackend() {
        scheduler.allowSameBackend(
                settings.copying().sameBackend().holdsFor(health.members().size()));
    }

    private synchronized void setAvailability(Backend backend, Availability availability) {
        scheduler.describe(
                backend.number(),
                backend.address().toString().hashCode(),
                backend.origin().role().weight());
        scheduler.setAvailability(backend.number(), availability);
    }

    /** Gives each newcomer the lowest number that no member has and no copy still runs under. */
    private synchronized List<Backend> assignNumbers(Map<BackendAddress, Origin> newcomers) {
        var numbered = new ArrayList<Backend>();
        int number = 0;
        for (var newcomer : newcomers.entrySet()) {
            while (number < backendsByNumber.size()
                    && (!backendsByNumber.get(number).isRemoved() || scheduler.openAt(number) > 0)) {
                number++;
            }
            var backend = new Backend(number, newcomer.getValue(), newcomer.getKey());
            if (number < backendsByNumber.size()) {
                backendsByNumber.set(number, backend);
                scheduler.reassign(number);
            } else {
                backendsByNumber.add(backend);
            }
            numbered.add(backend);
            number++;
        }
        scheduler.grow(backendsByNumber.size());
        return numbered;
    }

    /** Standard error can block, so the line is written off the event loop. */
    private void log(Level level, String message) {
        GlobalEventExecutor.INSTANCE.execute(() -> LOG.atLevel(level).log("pool {}: {}", settings.name(), message));
    }

    private void startDueChecks(LoopContext loopContext) {
        if (loopContext.hasConfig()) {
            connections.startDueChecks(loopContext.dialer(), loopContext.currentMaxHeadBytes());
        }
    }

    private final class HealthEffects implements Health.Effects {
        @Override
        public List<Backend> assignNumbers(Map<BackendAddress, Origin> newcomers) {
            return Pool.this.assignNumbers(newcomers);
        }

        @Override
        public void setAvailability(Backend backend, Availability availability) {
            Pool.this.setAvailability(backend, availability);
        }

        @Override
        public void log(String message) {
            Pool.this.log(Level.INFO, message);
        }
    }

    private final class MailboxDriver implements Driver<Exchange> {
        @Override
        public double now() {
            return nowNanos() / 1e9;
        }

        @Override
        public void start(Copy<Exchange> copy) {
            Exchange exchange = copy.request().owner();
            Backend backend = backendsByNumber.get(copy.backend());
            exchange.post(() -> exchange.startCopy(copy, backend));
        }

        @Override
        public void cancel(Copy<Exchange> copy) {
            Exchange exchange = copy.request().owner();
            exchange.post(() -> exchange.cancelCopy(copy));
        }

        @Override
        public void scheduleHedge(Request<Exchange> request, double delaySeconds) {
            request.owner().post(() -> request.owner().scheduleHedge(request, delaySeconds));
        }

        @Override
        public void exhausted(Request<Exchange> request) {
            request.owner().post(request.owner()::exhausted);
        }

        @Override
        public void retired(Request<Exchange> request) {
            request.owner().post(request.owner()::retire);
        }
    }
}
