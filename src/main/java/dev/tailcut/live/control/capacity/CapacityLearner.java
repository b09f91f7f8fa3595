package dev.tailcut.live.control.capacity;

import dev.tailcut.core.dispatch.Member;
import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;

/**
 * Learns the most workers that each backend can have. A copy beyond that only waits in the backend, where it cannot be
 * dropped or overtaken, and where the model would take its wait for work.
 *
 * <p>A backend has no limit but its slots until a {@link QueueingDetector} or a {@link OneWorkerDetector} proves one.
 * Backends are usually alike, so their evidence is pooled, and each follows the pool unless its own copies disagree. A
 * limit stays until a lower one is proved, or until a {@link Refutation} lifts it altogether. {@link LowerTrials} and
 * {@link HigherTrials} get the copies that each of those needs, where ordinary traffic would not give them.
 */
public final class CapacityLearner {
    /** A backend's own evidence can take 400 KiB, so only this many have it. The others follow the pool. */
    private static final int MAX_WITH_OWN_EVIDENCE = 128;

    private final List<BackendRecord> backends = new ArrayList<>();
    private final Refutation poolRefutation = new Refutation();
    private final KindWeights kinds = new KindWeights();
    private final StartOrder startOrder = new StartOrder();
    private final HigherTrials higher = new HigherTrials();
    private final LowerTrials lower = new LowerTrials();
    private final Departures poolDepartures = new Departures();
    private QueueEvidence poolEvidence = new QueueEvidence();
    private OneWorkerDetector oneWorker = new OneWorkerDetector();
    private List<Member> members = List.of();
    private int slots;
    private int poolLimit;
    private int queuedTicks;

    public CapacityLearner(int slots) {
        this.slots = slots;
        poolLimit = slots;
    }

    /** Keeps the limits that were learned, as far as they lie within the new slots. */
    public void setSlots(int each, Steering steering) {
        int before = slots;
        slots = each;
        IntUnaryOperator kept = limit -> limit == before ? each : Math.min(limit, each);
        poolLimit = kept.applyAsInt(poolLimit);
        for (int number = 0; number < backends.size(); number++) {
            BackendRecord backend = backends.get(number);
            backend.setLimit(kept.applyAsInt(backend.limit()), 0);
            backend.applied = new BackendRecord.Limits(each, each);
            steering.limit(number, each);
        }
    }

    /**
     * Takes up the pool's backends. A newcomer is taken to be like the pool, even if it has a departed one's number.
     */
    public void follow(List<Member> current) {
        for (int number = 0; number < current.size(); number++) {
            if (number == backends.size()) {
                backends.add(new BackendRecord(poolLimit, slots));
            } else if (members.get(number).generation() != current.get(number).generation()) {
                backends.set(number, new BackendRecord(poolLimit, slots));
            }
        }
        members = current;
    }

    /** For each backend, the most copies that it can be serving at once. */
    public List<Integer> limits() {
        return backends.stream().map(backend -> backend.limit()).toList();
    }

    /** Takes the timings that have come since the last review. */
    public void review(TimingWindow.Batch batch, int healthyBackends, long nowNanos) {
        List<CopyTiming> copies = new ArrayList<>();
        for (RequestTiming request : batch.timings()) {
            double weight = kinds.weigh(request);
            for (CopyTiming copy : request.copies()) {
                if (copy.backend() < backends.size() && copy.outcome() != Outcome.STREAMED) {
                    copies.add(copy.weighed(weight));
                    backends.get(copy.backend()).addDeparture(copy);
                    poolDepartures.add(copy);
                }
            }
        }
        if (batch.overwritten() > 0 && !copies.isEmpty()) {
            long firstEndNanos = copies.get(0).startNanos() + copies.get(0).durationNanos();
            backends.forEach(backend -> backend.departures.missedUntil(firstEndNanos));
            poolDepartures.missedUntil(firstEndNanos);
        }
        List<CopyTiming> finished =
                copies.stream().filter(copy -> copy.outcome() == Outcome.OK).toList();
        finished.forEach(lower::observeAsItEnds);
        for (CopyTiming copy : startOrder.pass(finished, nowNanos)) {
            weigh(copy, Math.max(1, healthyBackends), nowNanos);
        }
        backends.forEach(backend -> backend.endReview(poolRefutation));
        copies.stream().mapToInt(CopyTiming::inPool).max().ifPresent(poolDepartures::trim);
        revise(nowNanos);
    }

    /** Gives the scheduler each backend's limit, or that of a trial. */
    public void enforce(Occupancy occupancy, Steering steering, long nowNanos) {
        queuedTicks = occupancy.queued() > occupancy.healthyBackends() ? queuedTicks + 1 : 0;
        var pool = new TrialPool(backends, members, occupancy, slots, queuedTicks);
        higher.advance(pool);
        lower.advance(pool, nowNanos);
        for (int number = 0; number < backends.size(); number++) {
            BackendRecord backend = backends.get(number);
            int ifPinned = Math.min(slots, higher.limitOf(number, backend.limit()));
            // A lower trial is harmless only to requests that other backends can take.
            var limits = new BackendRecord.Limits(lower.limitOf(number, ifPinned), ifPinned);
            if (!limits.equals(backend.applied)) {
                backend.applied = limits;
                steering.limit(number, limits.copies(), limits.ifPinned());
            }
        }
    }

    private void weigh(CopyTiming copy, int healthyBackends, long nowNanos) {
        BackendRecord backend = backends.get(copy.backend());
        backend.add(copy);
        if (copy.atBackend() <= backend.limit()) {
            lower.observe(copy, nowNanos);
        }
        oneWorker.add(copy, backend.departures, poolDepartures);
        poolEvidence.add(copy, backend.departures, healthyBackends, false);
        if (copy.backend() < MAX_WITH_OWN_EVIDENCE) {
            if (backend.evidence == null) {
                backend.evidence = new QueueEvidence();
            }
            // A backend on trial has no cases of its own until the trial ends.
            backend.evidence.add(copy, backend.departures, healthyBackends, lower.isLastingControl(copy));
        }
    }

    private void revise(long nowNanos) {
        if (poolRefutation.claimProof()) {
            poolLimit = slots;
            poolEvidence = new QueueEvidence();
            oneWorker = new OneWorkerDetector();
            backends.forEach(backend -> lift(backend, nowNanos));
        }
        int before = poolLimit;
        poolLimit = poolLimit > 1 && oneWorker.hasJustPassed() ? 1 : poolEvidence.lower(poolLimit);
        for (BackendRecord backend : backends) {
            if (backend.refutation.claimProof()) {
                lift(backend, nowNanos);
            }
            int limit = backend.evidence == null ? backend.limit() : backend.evidence.lower(backend.limit());
            if (poolLimit < before && !backend.withinLimit().mostProveMoreThan(poolLimit)) {
                limit = Math.min(limit, poolLimit);
            }
            if (limit < backend.limit()) {
                backend.setLimit(limit, nowNanos);
                lower.limitFell();
            }
        }
    }

    private void lift(BackendRecord backend, long nowNanos) {
        backend.setLimit(slots, nowNanos);
        backend.evidence = null;
    }
}
