package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.Copy.State;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Decides which copy starts where, and which is dropped or cancelled. Not thread-safe.
 *
 * <p>Between calls, no waiting copy could use any free slot, unless {@link SlotRules} has it wait. So each event
 * needs only local work: a new copy looks for a free slot, and a freed slot looks for the oldest copy that may use it.
 *
 * <p>A request ends exactly once: {@link #answered} returns true for it, the driver hears that it is exhausted, or
 * {@link #withdraw} returns true. Its copies keep their slots past that end, until each is released.
 */
public final class Scheduler<T> implements Steering {
    /**
     * While the hedge is on, a plan that cancels lets the losers of one request in this many finish. Nothing else would
     * show the tail of one copy. It puts 800 such requests in a full timing window.
     */
    private static final int UNCANCELLED_ONE_IN = 20;

    private final Backends backends;
    private final Placer placer;
    private final WaitingLines<T> lines;
    private final Queues<T> queues;
    private final CopyRules rules;
    private final Limits limits;
    private final SlotRules slotRules;
    private final Retries retries;
    private final Ledger ledger;
    private final Driver<T> driver;
    private Plan plan;
    private Hedging hedging = Hedging.OFF;

    private double nowSeconds;
    private long sequence;
    private long arrivals;

    public Scheduler(int backends, int slots, int maxQueued, Plan plan, RandomGenerator random, Driver<T> driver) {
        this.backends = new Backends(backends, slots, random);
        placer = new Placer(this.backends, random);
        lines = new WaitingLines<>(Bounds.of(slots, maxQueued));
        queues = new Queues<>(this.backends, lines);
        this.plan = plan;
        retries = new Retries(this.backends);
        limits = new Limits(this.backends);
        rules = new CopyRules(this.backends, limits, retries, plan);
        slotRules = new SlotRules(this.backends, placer, rules, limits);
        ledger = new Ledger(this.backends, rules, limits, retries);
        if (plan.placement() == Placement.FASTEST) {
            ledger.followPaces();
        }
        this.driver = driver;
    }

    @Override
    public Occupancy occupancy() {
        return new Occupancy(
                arrivals,
                lines.length(),
                backends.busySlots(),
                backends.count(),
                backends.healthyCount(),
                backends.usableSlots());
    }

    @Override
    public List<Member> members() {
        return backends.members();
    }

    @Override
    public List<KindRecord> kindRecords() {
        return rules.kindRecords();
    }

    /** How many requests have had no extra copy, for each reason that has occurred. */
    public Map<NotCopied, Long> notCopied() {
        return rules.notCopied();
    }

    @Override
    public double[] slowdowns() {
        return backends.paces.slowdowns();
    }

    @Override
    public void restartKind(int kind, List<Double> seconds) {
        rules.restartKind(kind, seconds);
        limits.forgetKind(kind);
    }

    @Override
    public void steer(Plan plan, Hedging hedging) {
        this.plan = plan;
        this.hedging = hedging;
        ledger.followPaces();
        rules.steer(plan, hedging);
        backends.compact();
        readClock();
        limits.relax(occupancy(), slotRules.patienceSeconds(), nowSeconds);
        if (lines.length() > 0) {
            // A limit may have given way, and requests that wait for a quicker backend may have waited long enough.
            refillAll();
        }
    }

    @Override
    public void limitIdleCopies(int copies) {
        backends.setIdleBelow(copies);
    }

    @Override
    public boolean allowsSameBackend() {
        return backends.sameAllowed;
    }

    public void allowSameBackend(boolean allowed) {
        backends.sameAllowed = allowed;
    }

    @Override
    public void setLimiting(Limiting limiting) {
        if (limits.follow(limiting)) {
            readClock();
            refillAll();
        }
    }

    @Override
    public List<Integer> workers() {
        return IntStream.range(0, backends.count()).mapToObj(limits::workers).toList();
    }

    @Override
    public int room() {
        return limits.room(readClock());
    }

    /** Sets how many copies a backend may run at once, within its slots, where that is known and not learned. */
    public void limit(int backend, int copies) {
        readClock();
        backends.setLimit(backend, copies, copies);
        refill(backend);
    }

    @Override
    public void expectCopySeconds(int kind, double mean) {
        kind(kind).expectedSeconds = mean;
    }

    /**
     * The time within which three requests in four are served, of the kind or of the pool if that is longer, since a
     * quick request may be behind a slow one. It is 0 until one has ended.
     */
    public double usualSeconds(int kind) {
        return Math.max(kind(kind).usual.outlastedBy(0.25), rules.ofPool().outlastedBy(0.25));
    }

    /** Takes a request. Returns false, and forgets the request, when the queue is full or overloaded. */
    public boolean submit(Request<T> request) {
        request.sequence = ++sequence;
        arrivals += request.isLong() ? 0 : 1;
        if (!lines.admit(request, plan.queueOrder(), rules.isDear(request))) {
            return false;
        }
        request.arrivalSeconds = readClock();
        request.dueSeconds = slotRules.dueSeconds(request, plan.queueOrder());
        KindState kind = kind(request.kind);
        if (request.pinned != Backends.NONE && backends.admits(request, request.pinned)) {
            forkTo(request, request.pinned);
        } else if (kind.plan.policy() == Policy.PARTIAL_FORK && !request.parked) {
            fork(request, kind.plan);
        } else if (kind.plan.placement() == Placement.HASH && request.hasKey && backends.healthyCount() > 0) {
            // In the shared queue it would go to whichever backend came free.
            forkTo(request, placer.pickHealthy(Placement.HASH, request));
        }
        offer(request);
        return true;
    }

    public void hedgeDue(Request<T> request) {
        if (request.awaitingHedge) {
            readClock();
            request.awaitingHedge = false;
            offer(request);
        }
    }

    /** Reports a good answer, and returns true if it is the winner: the last one that the request needs. */
    public boolean answered(Copy<T> copy) {
        return answered(copy, false);
    }

    /** The same. With {@code sparingLosers}, the other copies run to their end even under a plan that cancels. */
    public boolean answered(Copy<T> copy, boolean sparingLosers) {
        if (!copy.canWin()) {
            return false;
        }
        Request<T> request = copy.request;
        Plan bound = planOf(request);
        copy.state = State.WON;
        if (++request.answers < request.needed) {
            request.racing--;
            return false;
        }
        retries.won(bound);
        boolean sampled = hedging.isOn() && request.sequence % UNCANCELLED_ONE_IN == 0 && request.queuedOnArrival == 0;
        close(request, bound.abortsLosers() && !sparingLosers && !sampled);
        if (bound.spares() != Spares.ALWAYS || request.closesLosers || request.awaitingHedge) {
            dropUnsent(request);
        }
        return true;
    }

    /** Whether another copy of the same request is in the race, or is still to start. */
    public boolean hasRival(Copy<T> copy) {
        return copy.request.unsent > 0 || copy.request.racing > (copy.state == State.RACING ? 1 : 0);
    }

    /** Takes a copy out of the race. It keeps its slot, since an error's body may still be on its way. */
    public void failed(Copy<T> copy, Failure failure) {
        if (copy.canWin()) {
            leaveRace(copy, State.FAILED, failure);
        }
    }

    /** Stops counting on a copy whose backend seems frozen. If none is left to count on, another is sent as a retry. */
    public void stalled(Copy<T> copy) {
        // A frozen backend has ignored a new connection too, so a retry at the same one would only add to its backlog.
        if (copy.state == State.RACING && copy.request.replicable && !copy.request.sharesBackend) {
            leaveRace(copy, State.STALLED, Failure.NO_RESPONSE);
        }
    }

    /** Whether a copy's backend has answered others at their usual speed, with no slot for them, since it started. */
    public boolean isWaitingByDesign(Copy<T> copy) {
        return backends.overtakingAt(copy.backend()).showsWaiting(copy.startSeconds);
    }

    /** Whether the copies that hold no slot at the backend are keeping its workers from others after all. */
    public boolean isWorkingOnParked(int backend) {
        return backends.overtakingAt(backend).showsWorking();
    }

    /**
     * Sends a full backend one ordinary request that is waiting, to see whether the holders of its slots are at work.
     */
    public void sendOneBeyondLimit(int backend) {
        readClock();
        boolean full = backends.takesMore(backend) && backends.runningAt(backend) == limits.workers(backend);
        QueueEntry<T> entry = full ? queues.firstOrdinaryFor(backend) : null;
        if (entry != null) {
            startWaiting(entry, backend);
        }
    }

    /**
     * Gives back the slot of a copy whose request has turned out to wait by design. The copy stays in the race, and
     * still counts as load. No further copy of the request is due.
     */
    public void park(Copy<T> copy, double seconds) {
        if (copy.holdsSlot && !copy.parked) {
            copy.parked = true;
            backends.park(copy.backend());
            dropUnsent(copy.request);
            freeSlot(copy, seconds, false);
        }
    }

    /** Whether the backend has long answered so much more quickly than its peers that it is held to an even share. */
    public boolean isFarQuicker(int backend) {
        return backends.isHealthy(backend) && backends.paces.staysFarQuicker(backend);
    }

    /** Counts a stream or a tunnel as load at its backend, before its copy is released, until {@link #streamEnded}. */
    public void streamBegan(int backend) {
        backends.addStream(backend);
    }

    public void streamEnded(int backend) {
        readClock();
        backends.unpark(backend);
        refill(backend);
    }

    /**
     * Gives back the slot of a copy that has run for the given time. The copy must be out of the race, unless it is the
     * only copy of a request that cannot be replicated; such a copy is released again once it is out. Otherwise a
     * second call does nothing.
     *
     * @param served whether it ran to a good answer, and so shows its backend's speed, as a quick error does not
     */
    public void release(Copy<T> copy, double seconds, boolean served) {
        if (copy.canWin() && copy.request.replicable) {
            throw new IllegalStateException("a racing copy must answer or fail before it is released");
        }
        if (copy.holdsSlot) {
            copy.holdsSlot = false;
            copy.request.slotsHeld--;
            if (copy.parked) {
                streamEnded(copy.backend());
            } else {
                freeSlot(copy, seconds, served);
            }
        }
        retireIfDone(copy.request);
    }

    /** Drops the waiting copies of a request whose client left or whose time ran out. True if this ended it. */
    public boolean withdraw(Request<T> request) {
        boolean wasOpen = request.open;
        if (wasOpen) {
            if (!request.started()) {
                lines.leave(request, false, readClock());
            }
            close(request, planOf(request).abortsLosers() || planOf(request).backendsCancel());
        }
        dropUnsent(request);
        retireIfDone(request);
        return wasOpen;
    }

    /** Adds backends up to the given count. They begin unhealthy. */
    public void grow(int count) {
        if (count > backends.count()) {
            backends.grow(count);
            queues.grow();
        }
    }

    /** Gives the number of a backend that has left to a newcomer, which inherits nothing from it. */
    public void reassign(int backend) {
        backends.reassign(backend);
        limits.forget(backend);
    }

    /** Copies and requests that are beyond the new bounds already carry on. */
    public void resize(Bounds bounds) {
        readClock();
        lines.setBounds(bounds);
        backends.setBounds(bounds);
        limits.enforceAll();
        refillAll();
    }

    /** The copies at the backend, with its streams and tunnels. */
    public int openAt(int backend) {
        return backends.openAt(backend);
    }

    /** Gives a backend the identity by which {@link Placement#HASH} knows it on every dispatcher, and its weight. */
    public void describe(int backend, long identity, int weight) {
        backends.describe(backend, identity, weight);
    }

    /** Whether any backend is available for the request. */
    public boolean hasBackendFor(Request<T> request) {
        return backends.healthyCount() > 0
                || (request.pinned != Backends.NONE && backends.admits(request, request.pinned));
    }

    public void setHealthy(int backend, boolean healthy) {
        setAvailability(backend, healthy ? Availability.ALL : Availability.NONE);
    }

    /** Says which new copies a backend gets. Those that it is running carry on. */
    public void setAvailability(int backend, Availability availability) {
        readClock();
        backends.setAvailability(backend, availability);
        if (availability == Availability.ALL) {
            refill(backend);
            return;
        }
        for (QueueEntry<T> entry : queues.allAt(backend)) {
            if (!backends.admits(entry.request, backend) && entry.request.forks.contains(entry)) {
                queues.remove(entry);
                if (entry.request.forks.isEmpty()) {
                    entry.request.leaveGroup();
                    offer(entry.request);
                }
            }
        }
        queues.resumed().forEach(entry -> rescue(entry.request));
    }

    private KindState kind(int number) {
        return rules.kind(number);
    }

    private double readClock() {
        nowSeconds = driver.now();
        backends.paces.setTime(nowSeconds);
        return nowSeconds;
    }

    private void freeSlot(Copy<T> copy, double seconds, boolean served) {
        ledger.end(copy, planOf(copy.request), seconds, served, readClock());
        refill(copy.backend());
    }

    private void fork(Request<T> request, Plan plan) {
        int backend = placer.pickHealthy(plan.placement(), request);
        if (plan.groups() && backend != Backends.NONE) {
            joinGroup(request, backend, plan.fork());
            int size = request.groupEnd - request.groupStart;
            for (int i = 0; i < size && request.hasCopyDue(); i++) {
                forkTo(request, request.groupStart + (backend - request.groupStart + i) % size);
            }
            return;
        }
        for (int forks = 1; backend != Backends.NONE; forks++) {
            forkTo(request, backend);
            boolean more = forks < plan.fork() && request.hasCopyDue();
            backend = more ? placer.pickHealthy(plan.placement(), request) : Backends.NONE;
        }
    }

    private void forkTo(Request<T> request, int backend) {
        if (backends.hasSlotFor(request, backend)) {
            start(request, backend);
        } else if (backends.admits(request, backend)) {
            queues.awaitAt(request, backend);
        }
    }

    /** Starts as many of the request's due copies as have a slot, and leaves the rest waiting. */
    private void offer(Request<T> request) {
        while (request.hasCopyDue() && request.forks.isEmpty()) {
            Placement placement = planOf(request).placement();
            int backend = request.parked ? placer.pickHealthy(placement, request) : placer.pickFree(placement, request);
            if (backend == Backends.NONE
                    || !backends.takesMore(backend)
                    || leavesFree(backend, request, lines.length())) {
                if (request.racing > 0) {
                    request.noteRefusal(rules.whyNot(request, planOf(request), Backends.NONE, nowSeconds));
                }
                queues.await(request);
                return;
            }
            start(request, backend);
        }
    }

    private boolean leavesFree(int backend, Request<T> request, int place) {
        return slotRules.leavesFree(backend, request, plan.placement(), place, nowSeconds);
    }

    private void refillAll() {
        for (int backend = 0; backend < backends.count(); backend++) {
            refill(backend);
        }
    }

    private void refill(int backend) {
        while (backends.hasFreeSlot(backend)) {
            QueueEntry<T> entry =
                    queues.nextFor(backend, slotRules.next(lines, backend, plan.queueOrder(), nowSeconds));
            if (entry != null && leavesFree(backend, entry.request, 1)) {
                // The last request has the longest wait ahead of it, and so the most to gain by a slow backend.
                entry = lines.last();
                entry = entry != null && leavesFree(backend, entry.request, lines.length()) ? null : entry;
            }
            if (entry == null) {
                return;
            }
            startWaiting(entry, backend);
        }
        // Pinned requests may have a higher limit.
        for (QueueEntry<T> entry = queues.headAt(backend);
                entry != null && backends.hasSlotFor(entry.request, backend);
                entry = queues.headAt(backend)) {
            queues.remove(entry);
            start(entry.request, backend);
        }
    }

    private void startWaiting(QueueEntry<T> entry, int backend) {
        queues.remove(entry);
        start(entry.request, backend);
        offer(entry.request);
    }

    /** Starts the request's next copy, unless it is an extra one that the rules refuse. A retry is not extra. */
    private void start(Request<T> request, int backend) {
        boolean extra = request.racing + request.answers >= request.needed || !request.open;
        if (extra) {
            NotCopied refusal = rules.whyNot(request, planOf(request), backend, nowSeconds);
            request.noteRefusal(refusal);
            if (refusal != null) {
                putOff(request);
                return;
            }
        }
        if (!request.started()) {
            lines.leave(request, true, nowSeconds);
            bind(request, backend);
        }
        Copy<T> copy = ledger.start(request, planOf(request), backend, extra, nowSeconds);
        request.newestCopy = copy;
        request.slotsHeld++;
        if (request.open) {
            request.racing++;
        } else {
            copy.state = State.LOST;
        }
        if (--request.unsent == 0) {
            queues.removeAll(request);
        }
        driver.start(copy);
    }

    /**
     * Gives a refused hedge another chance at twice its request's age, so that even a long request is looked at only a
     * few times. A copy that was due at once is dropped.
     */
    private void putOff(Request<T> request) {
        Plan bound = planOf(request);
        double age = nowSeconds - request.startSeconds;
        if (request.open && bound.delaySeconds() != 0 && bound.budget() > 0 && age > 0) {
            request.refusedSeconds = nowSeconds;
            awaitHedge(request, age);
        } else {
            dropUnsent(request);
            retireIfDone(request);
        }
    }

    private void awaitHedge(Request<T> request, double seconds) {
        queues.removeAll(request);
        request.awaitingHedge = true;
        driver.scheduleHedge(request, seconds);
    }

    /** Fixes a request's plan as late as possible, so that a backlog drains under the plan chosen to drain it. */
    private void bind(Request<T> request, int backend) {
        KindState kind = kind(request.kind);
        Plan bound = kind.copying;
        request.plan = bound;
        request.startSeconds = nowSeconds;
        request.sharesBackend = backends.sameAllowed
                && backends.healthyCount() < Math.max(2, bound.replicas())
                && bound.policy() != Policy.PARTIAL_FORK
                && !bound.groups();
        request.notCopied = rules.whyNot(request, bound, backend, nowSeconds);
        if (request.notCopied != NotCopied.IN_TIME) {
            return;
        }
        if (bound.isAdaptive()) {
            request.leaveGroup();
        } else if (bound.groups() && !request.inGroup() && request.forks.isEmpty()) {
            joinGroup(request, backend, bound.fork());
        }
        int reachable = request.inGroup()
                ? backends.healthyWithin(request.groupStart, request.groupEnd)
                : backends.healthyCount();
        request.unsent = request.sharesBackend ? bound.replicas() : Math.min(bound.replicas(), reachable);
        request.hasSpares = request.unsent > 1;
        if (request.hasSpares && bound.delaySeconds() != 0) {
            awaitHedge(request, kind.delaySeconds());
        }
    }

    private void joinGroup(Request<T> request, int backend, int size) {
        request.groupStart = backend - backend % size;
        request.groupEnd = Math.min(request.groupStart + size, backends.count());
        placer.turnTo(request.groupEnd);
    }

    private void leaveRace(Copy<T> copy, State state, Failure failure) {
        readClock();
        copy.request.racing -= copy.state == State.RACING ? 1 : 0;
        retries.failed(copy, failure, usualSeconds(copy.request.kind));
        copy.state = state;
        if (failure == Failure.LESSER_ANSWER) {
            dropUnsent(copy.request);
        }
        rescue(copy.request);
    }

    /** Finds another copy for a request that has none left in the race, or else ends it. */
    private void rescue(Request<T> request) {
        if (!request.open || request.racing > 0 || !request.forks.isEmpty()) {
            return;
        }
        request.leaveGroup();
        request.awaitingHedge = false;
        request.unsent = retries.copiesLeft(request, planOf(request));
        queues.removeAll(request);
        offer(request);
        if (request.racing == 0 && !(request.unsent > 0 && retries.isWorthWaiting(request, planOf(request)))) {
            dropUnsent(request);
            if (!request.hasStalledCopy()) {
                close(request, false);
                driver.exhausted(request);
                retireIfDone(request);
            }
        }
    }

    private void close(Request<T> request, boolean abortLosers) {
        request.open = false;
        request.copiesAtEnd = request.newestCopy == null ? 0 : request.newestCopy.number();
        request.notCopiedAtEnd = request.notCopied;
        request.racing = 0;
        for (Copy<T> copy = request.newestCopy; copy != null; copy = copy.previous) {
            if (copy.canWin()) {
                copy.state = State.LOST;
                if (abortLosers || request.closesLosers) {
                    copy.cancelled = true;
                    driver.cancel(copy);
                }
            }
        }
    }

    private void dropUnsent(Request<T> request) {
        if (request.unsent > 0) {
            request.unsent = 0;
            request.awaitingHedge = false;
            queues.removeAll(request);
        }
    }

    private void retireIfDone(Request<T> request) {
        if (!request.open && !request.retired && request.unsent == 0 && request.slotsHeld == 0) {
            request.retired = true;
            rules.retired(request, planOf(request));
            driver.retired(request);
        }
    }

    private Plan planOf(Request<T> request) {
        return request.plan != null ? request.plan : kind(request.kind).plan;
    }
}
