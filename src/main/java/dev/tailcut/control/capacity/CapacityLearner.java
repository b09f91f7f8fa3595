package dev.tailcut.control.capacity;

import dev.tailcut.dispatch.Member;
import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.dispatch.Steering;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Outcome;
import dev.tailcut.trace.RequestTiming;
import dev.tailcut.trace.TimingWindow;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntUnaryOperator;

/**
 * Learns how many copies each backend really serves at once, and holds it to that. Beyond it a copy only waits in the
 * backend, where it cannot be dropped or overtaken, and where the model would take its wait for work.
 *
 * <p>A backend keeps all its slots until its times say otherwise. Backends are usually alike, so their evidence is
 * pooled, and each follows the pool unless its own disagrees. A limit is tested all the time: now and then one backend
 * is given double or half for a moment, and while a queue lasts all of them are given more and more.
 */
public final class CapacityLearner {
    /** Often enough to find a limit within a second or two, and seldom enough for each review to have new timings. */
    private static final long REVIEW_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    /** More would add little to the evidence, and take processor time when it is scarcest. */
    private static final int MAX_REQUESTS_A_REVIEW = 2_000;

    /** Evidence fades at this pace, so that a backend that gains or loses workers is followed within a minute. */
    private static final double HALF_LIFE_NANOS = 10e9;

    /** Evidence also takes this many requests a backend to halve, or light traffic would never gather enough. */
    private static final double HALF_LIFE_REQUESTS = 100;

    /** The pool's limit is lowered on this gain in misfit: 3.5 standard deviations, as it is tested many times. */
    private static final double TO_LOWER_POOL = 12;

    /** One backend's limit needs 5 standard deviations, since one straggler can sway its few timings. */
    private static final double TO_LOWER_ONE = 25;

    /** A limit is raised on 2.5 standard deviations, since one that is too low does more harm than one too high. */
    private static final double TO_RAISE = 6;

    /** A limit is raised only after this many copies above it, since one or two may be quick by luck. */
    private static final double MIN_COPIES_ABOVE = 4;

    /** A test disturbs a few requests, so at this spacing tests stay below p99. */
    private static final int REQUESTS_BETWEEN_TESTS = 500;

    /** A test of a lower limit lasts this many ticks, since the copies that are running have to end first. */
    private static final int TICKS_OF_A_LOWER_TEST = 4;

    /** Limits double after this many consecutive ticks with a queue, which a tier that keeps up seldom has. */
    private static final int TICKS_TO_LIFT = 10;

    /** This many doublings take a limit of 1 past the highest that is learned. */
    private static final int MAX_DOUBLINGS = 6;

    private final TimingWindow window;
    private final List<TimesByConcurrency> times = new ArrayList<>();
    private List<Member> members = List.of();
    private int slots = 1;

    /** The number of workers that stands for no limit. */
    private int unlimited = 1;

    private int[] workers = {};
    private int[] applied = {};
    private int pooled = 1;
    private long cursor;
    private long reviewedNanos;
    private long arrivalsAtTest;
    private long tests;
    private int testedBackend;
    private boolean testingBelow;
    private long testTicks;
    private int queuedTicks;

    public CapacityLearner(TimingWindow window) {
        this.window = window;
    }

    /** Lifts every limit for now, and keeps what was learned, as far as it lies within the slots. */
    public void setSlots(int each, Steering steering) {
        int before = unlimited;
        slots = each;
        unlimited = Math.min(slots, TimesByConcurrency.MAX_LEVEL);
        IntUnaryOperator kept = count -> count == before ? unlimited : Math.min(count, unlimited);
        pooled = kept.applyAsInt(pooled);
        for (int backend = 0; backend < workers.length; backend++) {
            workers[backend] = kept.applyAsInt(workers[backend]);
            applied[backend] = slots;
            steering.limit(backend, slots);
        }
    }

    /** Takes up the pool's backends. A newcomer is taken to be like the pool, even if it has a departed one's number. */
    public void follow(List<Member> current) {
        workers = Arrays.copyOf(workers, current.size());
        applied = Arrays.copyOf(applied, current.size());
        for (int backend = 0; backend < current.size(); backend++) {
            if (backend == times.size()) {
                times.add(new TimesByConcurrency());
            }
            if (backend >= members.size()
                    || members.get(backend).generation() != current.get(backend).generation()) {
                times.set(backend, new TimesByConcurrency());
                workers[backend] = pooled;
                applied[backend] = slots;
            }
        }
        members = current;
    }

    /** For each backend, the copies that it is believed to serve at once. */
    public List<Integer> learned() {
        return Arrays.stream(workers)
                .mapToObj(count -> count == unlimited ? slots : count)
                .toList();
    }

    public void learn(long nowNanos) {
        if (slots == 1 || nowNanos - reviewedNanos < REVIEW_NANOS) {
            return;
        }
        TimingWindow.Batch batch = window.readFrom(cursor, MAX_REQUESTS_A_REVIEW);
        cursor = batch.next();
        double halfLives = Math.min(
                (nowNanos - reviewedNanos) / HALF_LIFE_NANOS,
                batch.timings().size() / (HALF_LIFE_REQUESTS * workers.length));
        reviewedNanos = nowNanos;
        if (batch.timings().isEmpty()) {
            return;
        }
        times.forEach(backend -> backend.fade(Math.pow(0.5, halfLives)));
        for (RequestTiming request : batch.timings()) {
            for (CopyTiming copy : request.copies()) {
                if (copy.outcome() == Outcome.OK && copy.backend() < workers.length) {
                    times.get(copy.backend()).add(copy.atBackend(), copy.durationNanos() / 1e9);
                }
            }
        }
        review();
    }

    public void enforce(Occupancy occupancy, Steering steering) {
        queuedTicks = occupancy.queued() > occupancy.healthyBackends() ? queuedTicks + 1 : 0;
        int lift = 1 << Math.min(queuedTicks / TICKS_TO_LIFT, MAX_DOUBLINGS);
        testTicks--;
        if (occupancy.arrivals() - arrivalsAtTest >= REQUESTS_BETWEEN_TESTS && workers.length > 0) {
            arrivalsAtTest = occupancy.arrivals();
            testedBackend = (int) (tests % workers.length);
            testingBelow = tests++ / workers.length % 2 == 1;
            testTicks = testingBelow && workers[testedBackend] > 1 ? TICKS_OF_A_LOWER_TEST : 1;
        }
        for (int backend = 0; backend < workers.length; backend++) {
            int believed = backend == testedBackend && testTicks > 0 ? onTest(workers[backend]) : workers[backend];
            int limit = workers[backend] == unlimited ? slots : Math.min(slots, believed * lift);
            if (limit != applied[backend]) {
                applied[backend] = limit;
                steering.limit(backend, limit);
            }
        }
    }

    /** A backend that is always full shows only its limit, so every other round tests below that instead of above. */
    private int onTest(int limit) {
        return limit > 1 && testingBelow ? limit / 2 : 2 * limit;
    }

    private void review() {
        List<double[]> misfits =
                times.stream().map(backend -> backend.misfits(unlimited)).toList();
        double[] together = new double[unlimited + 1];
        misfits.forEach(own -> Arrays.setAll(together, count -> together[count] + own[count]));
        int before = pooled;
        pooled = revised(
                before,
                together,
                TO_LOWER_POOL,
                times.stream()
                        .mapToDouble(backend -> backend.weightAbove(before))
                        .sum());
        for (int backend = 0; backend < workers.length; backend++) {
            double[] own = misfits.get(backend);
            if (pooled != before && own[pooled] <= own[workers[backend]] + TO_RAISE / 2) {
                workers[backend] = pooled;
            }
            workers[backend] = revised(
                    workers[backend], own, TO_LOWER_ONE, times.get(backend).weightAbove(workers[backend]));
        }
    }

    /** Of the guesses that fit about as well as the best, the largest, if it is clearly better than the current. */
    private int revised(int current, double[] misfits, double toLower, double copiesAbove) {
        double lowest = Arrays.stream(misfits, 1, misfits.length).min().orElseThrow();
        int best = unlimited;
        while (misfits[best] > lowest + 1) {
            best--;
        }
        double gain = misfits[current] - misfits[best];
        // Only copies above a limit can show that it is too low. Below it, no limit must be beaten too.
        boolean believed = best > current
                ? gain > TO_RAISE && copiesAbove >= MIN_COPIES_ABOVE
                : gain > toLower && misfits[unlimited] - misfits[best] > toLower;
        return believed ? best : current;
    }
}
