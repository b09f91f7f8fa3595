package dev.tailcut.live.control.capacity;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.RecentValues;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Tests whether a backend has at most a given number of workers, with a queue behind them.
 *
 * <p>That copies are slow when there are many of them proves nothing: a pause, a slow spell, a heavier mix and a slow
 * database all cause both. So this is a case-control study, within the moments at which the pool's backends hold more
 * than that number on average. <em>Controls</em> are copies that even so found their own backend within the number.
 * <em>Cases</em> are copies that found theirs beyond it. Whatever slows a crowded pool slows both alike.
 *
 * <p>A queue shows in that no case is quick once it has its worker. With the wait taken off, as few cases are quicker
 * than the controls' lowest decile as controls are. If the backend had even a few more workers, the cases would have
 * started sooner, and the controls' times tell how many would then have been that quick. The test passes when the
 * cases number under half of that. That looks only at quick copies, so stragglers and pauses cannot sway it. A mixture
 * of quick and slow times could, so most cases must also be slower than their own controls.
 *
 * <p>The test needs two backends, and takes a backend's queue to be served in order of arrival.
 */
final class QueueingDetector {
    /** A copy is quick below this percentile of the controls' times. A lower one would take more copies to find. */
    static final double QUICK_PERCENT = 10;

    /** With many workers the test needs about half this many cases and controls. Older ones are forgotten. */
    private static final int KEPT = 256;

    /** The fewest controls that have a lowest decile. */
    private static final int MIN_CONTROLS = 10;

    /** A case is paired with the newest unpaired control. Only this many wait, so that both come from the same time. */
    private static final int UNPAIRED_CONTROLS = 8;

    /** The case must be the slower in over half of the pairs, by this many standard deviations. */
    private static final double MIN_SLOWER_DEVIATIONS = 3;

    /**
     * Once their wait is taken off, most cases must be within this factor of their controls. In a spell they are not.
     */
    private static final double FAR_SLOWER = 2;

    /** Twice the expected share of quick cases. More than this contradicts the queue, whatever more workers give. */
    private static final double MAX_QUICK_SHARE = 0.2;

    /** High, because the test is repeated for dozens of numbers, several times a second. */
    private static final double MIN_DEVIATIONS = 4;

    private final int workers;
    private final boolean repeats;
    private final RecentValues controls = new RecentValues(KEPT);
    private final RecentValues cases = new RecentValues(KEPT);

    /** For each case, how much sooner it would have started with the rival number of workers. */
    private final RecentValues headStarts = new RecentValues(KEPT);

    private final Deque<Double> unpaired = new ArrayDeque<>(1);
    private long pairs;
    private boolean hasNewCases;

    /** With {@code repeats} set, it is the second test of this number, after a first that passed. */
    QueueingDetector(int workers, boolean repeats) {
        this.workers = workers;
        this.repeats = repeats;
    }

    /** Whether it repeats a test that passed, and has not yet had all the pairs that it could need to pass too. */
    boolean confirms() {
        return repeats && pairs <= KEPT;
    }

    /**
     * The number of workers that a pass rules out, along with all higher ones. It is a quarter more, or at least one
     * more, since a smaller difference would be lost in the spread of the times.
     */
    static int rivalOf(int workers) {
        return workers + Math.max(1, workers / 4);
    }

    /** A trial lasts longer than a crowded moment, but begins at no special time, so all its controls may wait. */
    void addControl(CopyTiming copy, boolean ofTrial) {
        unpaired.addLast(copy.normalNanos());
        if (unpaired.size() > (ofTrial ? KEPT : UNPAIRED_CONTROLS)) {
            unpaired.removeFirst();
        }
    }

    void offerCase(CopyTiming copy, Departures departures) {
        if (!unpaired.isEmpty()) {
            controls.add(unpaired.removeLast());
            long service = departures.serviceNanos(copy, workers);
            cases.add(service / copy.weight());
            headStarts.add((departures.serviceNanos(copy, rivalOf(workers)) - service) / copy.weight());
            pairs++;
            hasNewCases = true;
        }
    }

    /** Whether cases have come since the last call, and the test now passes. */
    boolean hasJustPassed() {
        if (!hasNewCases || controls.size() < MIN_CONTROLS) {
            return false;
        }
        hasNewCases = false;
        double[] sorted = controls.sorted();
        double quickNanos = Percentiles.ofSorted(sorted, QUICK_PERCENT);
        double seen = 0;
        double ifRival = 0;
        int slower = 0;
        int farSlower = 0;
        for (int i = 0; i < cases.size(); i++) {
            seen += cases.get(i) < quickNanos ? 1.0 / cases.size() : 0;
            slower += cases.get(i) + headStarts.get(i) > controls.get(i) ? 1 : 0;
            farSlower += cases.get(i) > FAR_SLOWER * controls.get(i) ? 1 : 0;
            ifRival += Percentiles.shareBelow(sorted, quickNanos + headStarts.get(i)) / cases.size();
        }
        double between = (seen + ifRival) / 2;
        double deviation = Math.sqrt(between * (1 - between) * 2 / cases.size());
        return seen <= Math.min(MAX_QUICK_SHARE, ifRival / 2)
                && ifRival - seen > MIN_DEVIATIONS * deviation
                && slower >= (cases.size() + MIN_SLOWER_DEVIATIONS * Math.sqrt(cases.size())) / 2
                && 2 * farSlower < cases.size();
    }
}
