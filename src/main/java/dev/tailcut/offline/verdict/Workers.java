package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.Numbers;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * How many copies a backend serves at once, as far as a history shows.
 *
 * <p>Copies that overlap were at the backend together, but some may have waited there. So the history is played through
 * a queue with n workers, for the least n that it does not contradict. With too few, a copy would end before its turn
 * came, or the copies that waited would be left with less than their usual time.
 *
 * @param least the fewest workers that explain the history
 * @param mostAtOnce the most copies that a backend had at once, leaving out freak peaks
 * @param queues whether copies were seen to wait beyond {@code least}
 */
public record Workers(int least, int mostAtOnce, boolean queues) {
    /** A peak counts if this share of the copies met it, and at least {@link #LEAST_AT_PEAK}. */
    private static final double PEAK_SHARE = 0.001;

    private static final int LEAST_AT_PEAK = 3;
    /** An overlap must be longer than this. It is the error of a start and a time that are each in milliseconds. */
    private static final double ROUNDED_SLACK = 0.002;
    /** With a finer clock, an overlap may still come from when the two instants were taken. */
    private static final double FINE_SLACK = 0.0001;
    /** This share of the copies that would have waited may end before their turn, as errors and clocks make them. */
    private static final double IMPOSSIBLE_SHARE = 0.01;
    /** Copies that would have waited must be left with this share of their usual time, at the median. */
    private static final double LEAST_SHARE_LEFT = 0.9;
    /** A queue is seen when this many copies waited, and took {@link #QUEUED_FACTOR} times as long at the median. */
    private static final int LEAST_QUEUED = 20;

    private static final double QUEUED_FACTOR = 1.25;

    /** A copy, with the usual time of its kind on its backend, and the index of its request if it is the first. */
    private record Visit(RecordedCopy copy, double usual, int request) {}

    /** Where the file names no backends, the figures are those of the whole pool. */
    static Workers of(Requests requests, Pool pool, boolean coarse) {
        Collection<List<Visit>> backends = byBackend(requests, pool);
        double slack = slackOf(requests, pool);
        int peak = peak(backends, slack);
        int low = coarse ? peak : 1;
        int high = peak;
        while (low < high) {
            int middle = (low + high) / 2;
            if (new QueueReplay(backends, middle, slack).isPlausible()) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return new Workers(low, peak, low < peak && new QueueReplay(backends, low, slack).showsQueue());
    }

    /** Enters in {@code waits} how long each of the pool's requests waited in its backend for a worker. */
    void findWaits(Requests requests, Pool pool, double[] waits) {
        if (queues && pool.tellsBackendsApart()) {
            new QueueReplay(byBackend(requests, pool), least, slackOf(requests, pool))
                    .waitOfRequest.forEach((request, wait) -> {
                        if (request >= 0 && wait < requests.get(request).seconds()) {
                            waits[request] = wait;
                        }
                    });
        }
    }

    /** The history, played through a queue at each backend. Times are in usual times of the copy's kind. */
    private static final class QueueReplay {
        private final Map<Integer, Double> waitOfRequest = new HashMap<>();
        private final double unqueued;
        private final double[] queued;
        private final double[] leftAfterWait;

        QueueReplay(Collection<List<Visit>> backends, int workers, double slack) {
            var atOnce = DoubleStream.builder();
            var whole = DoubleStream.builder();
            var left = DoubleStream.builder();
            for (List<Visit> visits : backends) {
                var ends = new PriorityQueue<Double>();
                for (Visit visit : visits) {
                    RecordedCopy copy = visit.copy();
                    double wait = ends.size() < workers ? 0 : ends.remove() - copy.start();
                    ends.add(copy.end());
                    if (wait > slack && copy.finished()) {
                        waitOfRequest.put(visit.request(), wait);
                        whole.add(copy.seconds() / visit.usual());
                        left.add((copy.seconds() - wait + slack) / visit.usual());
                    } else if (copy.finished()) {
                        atOnce.add(copy.seconds() / visit.usual());
                    }
                }
            }
            unqueued = Numbers.median(atOnce.build().toArray());
            queued = whole.build().toArray();
            leftAfterWait = left.build().toArray();
        }

        boolean isPlausible() {
            long impossible =
                    Arrays.stream(leftAfterWait).filter(time -> time < 0).count();
            return impossible <= IMPOSSIBLE_SHARE * queued.length
                    && !(Numbers.median(leftAfterWait) < LEAST_SHARE_LEFT * unqueued);
        }

        boolean showsQueue() {
            return queued.length >= LEAST_QUEUED && Numbers.median(queued) > QUEUED_FACTOR * unqueued;
        }
    }

    private static Collection<List<Visit>> byBackend(Requests requests, Pool pool) {
        var byBackend = new HashMap<Integer, List<Visit>>();
        for (List<Integer> ofKind : pool.members()
                .boxed()
                .collect(Collectors.groupingBy(requests::kindOf))
                .values()) {
            double usual = FINE_SLACK
                    + Numbers.median(ofKind.stream()
                            .mapToDouble(request -> requests.get(request).seconds() / requests.slowdownOf(request))
                            .toArray());
            for (int request : ofKind) {
                int index = request;
                for (RecordedCopy copy : requests.copiesOf(request)) {
                    byBackend
                            .computeIfAbsent(copy.backend(), absent -> new ArrayList<>())
                            .add(new Visit(copy, usual * requests.slowdownOf(request), index));
                    index = -1;
                }
            }
        }
        byBackend
                .values()
                .forEach(visits -> visits.sort(
                        Comparator.comparingDouble(visit -> visit.copy().start())));
        return byBackend.values();
    }

    private static int peak(Collection<List<Visit>> backends, double slack) {
        var levels = IntStream.builder();
        for (List<Visit> visits : backends) {
            var ends = new PriorityQueue<Double>();
            for (Visit visit : visits) {
                while (!ends.isEmpty() && ends.element() <= visit.copy().start() + slack) {
                    ends.remove();
                }
                ends.add(visit.copy().end());
                levels.add(ends.size());
            }
        }
        int[] sorted = levels.build().sorted().toArray();
        return sorted[Math.max(0, sorted.length - Math.max(LEAST_AT_PEAK, (int) (PEAK_SHARE * sorted.length)))];
    }

    private static double slackOf(Requests requests, Pool pool) {
        boolean rounded = pool.members()
                .mapToDouble(request -> 1e3 * requests.get(request).seconds())
                .allMatch(millis -> Math.abs(millis - Math.rint(millis)) < 1e-6);
        return rounded ? ROUNDED_SLACK : FINE_SLACK;
    }
}
