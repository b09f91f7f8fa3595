package dev.tailcut.offline.verdict;

import dev.tailcut.core.timing.Sorting;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.hipparchus.distribution.discrete.BinomialDistribution;

/**
 * Finds the unlucky requests that would have been slow on any backend, as in a stall of a shared database.
 *
 * <p>It goes by the order of ends, which a log keeps exactly however coarse its clock. A stall's victims end together.
 * It cannot see stalls that are far shorter than the gaps between requests.
 */
final class SharedTrouble {
    /** A request is judged by this many that ended beside it elsewhere. */
    private static final int NEIGHBOURS = 5;
    /** This many unlucky neighbours make a victim, if they are {@link #BEYOND_CHANCE} times as common as by chance. */
    private static final int MOST_NEIGHBOURS = 4;

    private static final double BEYOND_CHANCE = 2;
    /**
     * In light traffic a stall has only a victim or two. A pool has such stalls if this share of its other unlucky
     * requests have an unlucky neighbour, beyond those that chance gives one. Stalls of one victim on average do that.
     */
    private static final double LEAST_BUNCHED = 0.35;
    /** That excess must also be this many standard deviations. */
    private static final double LEAST_DEVIATIONS = 4;

    /** These alone are enough to be cautious. Real luck is then doubted once in a hundred, which beats a false yes. */
    private static final double CAUTIOUS_DEVIATIONS = 2.5;
    /** A search among neighbours passes at most this many requests, which may all be of the same backend. */
    private static final int MAX_PASSED = 200;

    private final Requests requests;
    private final Stance stance;
    private final double[] starts;
    private final BitSet unlucky = new BitSet();
    private final BitSet victims = new BitSet();

    /** Looks within each pool, and across them all, since a quiet service may share its trouble with a busy one. */
    SharedTrouble(Requests requests, double[] starts, IntPredicate isUnlucky, Stance stance) {
        this.requests = requests;
        this.stance = stance;
        this.starts = starts;
        IntStream.range(0, starts.length).filter(isUnlucky).forEach(unlucky::set);
        for (Pool pool : requests.pools()) {
            int least = !stance.takesBunchesForShared(pool) ? MOST_NEIGHBOURS : stance == Stance.HOPEFUL ? 1 : 0;
            if (stance.keepsBackendsApart(pool)) {
                pool.backends().forEach(backend -> search(backend.requests(), false, least));
            }
            search(pool.members().boxed().toList(), true, least);
        }
        if (requests.pools().size() > 1) {
            search(IntStream.range(0, starts.length).boxed().toList(), true, MOST_NEIGHBOURS);
        }
    }

    boolean struck(int request) {
        return victims.get(request);
    }

    /**
     * Marks the victims among some requests.
     *
     * @param elsewhere whether a neighbour must be on another backend
     * @param inSmallStalls the unlucky neighbours that make a victim, if these requests have small stalls
     */
    private void search(List<Integer> some, boolean elsewhere, int inSmallStalls) {
        List<Integer> byEnd = Sorting.by(
                some,
                request -> Math.round(
                        1e6 * (starts[request] + requests.get(request).seconds())));
        int[] places = IntStream.range(0, byEnd.size())
                .filter(place -> unlucky.get(byEnd.get(place)))
                .toArray();
        int[] bunches = IntStream.of(places)
                .map(place -> unluckyNeighbours(byEnd, place, elsewhere))
                .toArray();
        boolean large = hasLargeStalls(bunches, some.size());
        boolean small = inSmallStalls < MOST_NEIGHBOURS && hasSmallStalls(bunches, some.size());
        for (int i = 0; i < places.length; i++) {
            int request = byEnd.get(places[i]);
            boolean inLarge = large && bunches[i] >= MOST_NEIGHBOURS;
            if ((inLarge && stance != Stance.HOPEFUL)
                    || ((inLarge || (small && bunches[i] >= inSmallStalls)) && !wasOvertaken(request))) {
                victims.set(request);
            }
        }
    }

    private int unluckyNeighbours(List<Integer> byEnd, int place, boolean elsewhere) {
        int seen = 0;
        int slow = 0;
        for (int step = 1; seen < NEIGHBOURS && step < MAX_PASSED; step++) {
            int at = place + (step % 2 == 0 ? step / 2 : -(step + 1) / 2);
            if (at >= 0
                    && at < byEnd.size()
                    && !(elsewhere && requests.shareBackend(byEnd.get(place), byEnd.get(at)))) {
                seen++;
                slow += unlucky.get(byEnd.get(at)) ? 1 : 0;
            }
        }
        return slow;
    }

    /** {@code bunches} has the number of unlucky neighbours of each unlucky one among so many requests. */
    private static boolean hasLargeStalls(int[] bunches, int requests) {
        double byChance = 1
                - new BinomialDistribution(NEIGHBOURS, (double) bunches.length / requests)
                        .cumulativeProbability(MOST_NEIGHBOURS - 1);
        return IntStream.of(bunches).filter(bunch -> bunch >= MOST_NEIGHBOURS).count()
                > BEYOND_CHANCE * byChance * bunches.length;
    }

    /** The arguments are those of {@link #hasLargeStalls}, whose victims do not count here. */
    private boolean hasSmallStalls(int[] bunches, int requests) {
        double rest =
                IntStream.of(bunches).filter(bunch -> bunch < MOST_NEIGHBOURS).count();
        double aloneByChance = Math.pow(1 - rest / requests, NEIGHBOURS);
        double excess = aloneByChance * rest
                - IntStream.of(bunches).filter(bunch -> bunch == 0).count();
        // Neighbours count each other, which doubles the variance.
        double deviation = Math.sqrt(Math.max(1, 2 * rest * aloneByChance * (1 - aloneByChance)));
        return stance == Stance.CAUTIOUS
                ? excess > CAUTIOUS_DEVIATIONS * deviation
                : excess > Math.max(LEAST_BUNCHED * aloneByChance * rest, LEAST_DEVIATIONS * deviation);
    }

    /** Whether another request to its pool began and ended within the first half of the request's time. */
    private boolean wasOvertaken(int request) {
        double halfway = starts[request] + requests.get(request).seconds() / 2;
        // A clock of whole seconds shows that only of a request that took longer.
        return (!requests.isClockCoarse() || requests.get(request).seconds() > 1)
                && IntStream.range(request + 1, Math.min(starts.length, request + MAX_PASSED))
                        .takeWhile(other -> starts[other] < halfway)
                        .anyMatch(other -> requests.poolOf(other) == requests.poolOf(request)
                                && !unlucky.get(other)
                                && requests.get(other).end() < halfway);
    }
}
