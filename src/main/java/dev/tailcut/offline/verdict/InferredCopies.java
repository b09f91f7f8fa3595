package dev.tailcut.offline.verdict;

import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.trace.Numbers;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Infers the time of a copy that was never sent from a witness: the request that started nearest to that moment on
 * another backend. The copy keeps its own size, and gets luck of the same rank as the witness had. So chance and one
 * backend's spells are escaped, and a cause that all backends share is not.
 *
 * <p>It cannot see a shared cause that is shorter than the gaps between requests.
 */
final class InferredCopies implements Copies {
    /**
     * A request is slow everywhere if {@link #SLOW_NEIGHBOURS} of this many that ended beside it elsewhere were too.
     */
    private static final int NEIGHBOURS = 5;

    private static final int SLOW_NEIGHBOURS = 4;
    /** The search for a witness passes at most this many requests. If all are unfit, no other backend was better. */
    private static final int MAX_PASSED = 200;
    /** As under {@code placement: fastest}, an avoided backend is tried again after 8 turns, then 16, up to 128. */
    private static final int FIRST_RETRY = 8;

    private static final int LAST_RETRY = 128;
    private static final int NONE = -1;

    private final Requests requests;
    private final double[] seconds;
    private final Sizes sizes;
    private final double[] ranks;
    private final double[] starts;
    /** The requests whose backend looked slow when they started, judged only by what was known by then. */
    private final BitSet looksSlow = new BitSet();
    /** Those of them that would have been sent there all the same, to try it again. */
    private final BitSet retries = new BitSet();

    private final BitSet slowEverywhere = new BitSet();
    private final boolean bunchesAreShared;

    /** {@code seconds} are the requests' times without any wait in the backend. */
    InferredCopies(Requests requests, double[] seconds, Assumption assumption) {
        this.requests = requests;
        this.seconds = seconds;
        sizes = new Sizes(requests, seconds, assumption);
        ranks = sizes.ranks();
        // Without instants, the file's order stands in for them.
        starts = IntStream.range(0, seconds.length)
                .mapToDouble(i -> Double.isNaN(requests.get(i).start())
                        ? i
                        : requests.get(i).start())
                .toArray();
        bunchesAreShared = requests.namesBackends || assumption == Assumption.CAUTIOUS;
        List<Integer> byEnd = Sorting.by(
                IntStream.range(0, seconds.length).boxed().toList(),
                request -> Math.round(
                        1e6 * (starts[request] + requests.get(request).seconds())));
        findSlowEverywhere(byEnd);
        if (requests.namesBackends) {
            findSlowBackends(byEnd);
        } else if (assumption == Assumption.HOPEFUL) {
            IntStream.range(0, seconds.length)
                    .filter(request -> sizes.isUnlucky(request) && !slowEverywhere.get(request))
                    .forEach(looksSlow::set);
        }
    }

    Sizes sizes() {
        return sizes;
    }

    /** Whether the request was unlucky, and so were those around it on other backends. */
    boolean isSlowEverywhere(int request) {
        return slowEverywhere.get(request);
    }

    @Override
    public double recorded(int request) {
        return seconds[request];
    }

    @Override
    public double steered(int request) {
        int witness = steeredTo(request);
        return witness == request ? seconds[request] : sizes.secondsAtRank(request, ranks[witness]);
    }

    @Override
    public double extra(int request, int copy, double delay) {
        int witness = witness(request, steeredTo(request), starts[request] + delay, copy);
        if (witness == NONE) {
            return seconds[request];
        }
        double time = sizes.secondsAtRank(request, ranks[witness]);
        return isStuck(request) ? Math.max(time, seconds[request] - delay) : time;
    }

    private boolean isStuck(int request) {
        return bunchesAreShared && slowEverywhere.get(request);
    }

    /** Returns the request whose luck the first copy would have had, which may be its own. */
    private int steeredTo(int request) {
        boolean moves = looksSlow.get(request) && !retries.get(request) && !isStuck(request);
        int witness = moves ? witness(request, request, starts[request], 1) : NONE;
        return witness == NONE ? request : witness;
    }

    /** Returns the nth nearest request to the instant, on a backend that looked well and has no copy of this one. */
    private int witness(int request, int first, double instant, int nth) {
        int after = Numbers.countBelow(starts, instant);
        int before = after - 1;
        int found = 0;
        for (int passed = 0; passed < MAX_PASSED && (before >= 0 || after < starts.length); passed++) {
            boolean later = before < 0 || (after < starts.length && starts[after] - instant < instant - starts[before]);
            int other = later ? after++ : before--;
            boolean fit = other != request && other != first && !requests.shareBackend(other, first);
            if (fit && !looksSlow.get(other) && ++found == nth) {
                return other;
            }
        }
        return NONE;
    }

    /**
     * Goes by the order of ends, which a log keeps exactly however coarse its clock. A pause's victims end together.
     */
    private void findSlowEverywhere(List<Integer> byEnd) {
        for (int place = 0; place < byEnd.size(); place++) {
            int request = byEnd.get(place);
            int seen = 0;
            int slow = 0;
            for (int step = 1; sizes.isUnlucky(request) && seen < NEIGHBOURS && step < MAX_PASSED; step++) {
                int at = place + (step % 2 == 0 ? step / 2 : -(step + 1) / 2);
                if (at >= 0 && at < byEnd.size() && !requests.shareBackend(request, byEnd.get(at))) {
                    seen++;
                    slow += sizes.isUnlucky(byEnd.get(at)) ? 1 : 0;
                }
            }
            slowEverywhere.set(request, slow >= SLOW_NEIGHBOURS);
        }
    }

    /** A backend looks slow if its last answer was unlucky, or if its next is overdue. */
    private void findSlowBackends(List<Integer> byEnd) {
        var backends = new HashMap<Integer, Watched>();
        int ended = 0;
        for (int request = 0; request < starts.length; request++) {
            for (; ended < byEnd.size() && endOf(byEnd.get(ended)) < starts[request]; ended++) {
                int done = byEnd.get(ended);
                Watched its = backends.computeIfAbsent(requests.get(done).backend(), absent -> new Watched());
                its.lastWasSlow = sizes.isUnlucky(done);
                its.overdueAt = Double.POSITIVE_INFINITY;
            }
            Watched backend = backends.computeIfAbsent(requests.get(request).backend(), absent -> new Watched());
            boolean slow = backend.lastWasSlow || starts[request] > backend.overdueAt;
            looksSlow.set(request, slow);
            retries.set(request, backend.isRetry(slow));
            backend.overdueAt = Math.min(backend.overdueAt, starts[request] + sizes.overdueSeconds(request));
        }
    }

    private double endOf(int request) {
        return starts[request] + requests.get(request).seconds();
    }

    /** What a dispatcher would know of one backend. */
    private static final class Watched {
        private boolean lastWasSlow;
        private double overdueAt = Double.POSITIVE_INFINITY;
        private int avoided;
        private int retryAfter = FIRST_RETRY;

        /** Counts one of the backend's turns, and returns whether it is tried although it looks slow. */
        boolean isRetry(boolean looksSlow) {
            avoided = looksSlow ? avoided + 1 : 0;
            retryAfter = looksSlow ? retryAfter : FIRST_RETRY;
            if (avoided < retryAfter) {
                return false;
            }
            avoided = 0;
            retryAfter = Math.min(2 * retryAfter, LAST_RETRY);
            return true;
        }
    }
}
