package dev.tailcut.live.control.model;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.model.fit.Accuracy;
import dev.tailcut.model.fit.CheSearch;
import dev.tailcut.model.fit.KaplanMeier;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.trace.Durations;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gives each kind its service. A fit is kept while its evidence has not changed much, which bounds a refit's work. */
final class KindFitter {
    /** A kind borrows until it has this many requests, which show stragglers if one copy in 50 is one. */
    private static final int OWN_REQUESTS = 150;

    /** Pairs are of slow requests, so this few tell copies that are slow together from copies that are not. */
    private static final int OWN_PAIRS = 8;

    /** A kind is fitted anew when the number of its requests or pairs has changed by this factor. */
    private static final double CHANGED_EVIDENCE = 1.4;

    /** This many of the oldest fits are renewed at each refit in any case, so that none is over a minute old. */
    private static final int RENEWED = 3;

    /** A fit that had enough pairs stands against one that lacks them, while the median is within this factor. */
    private static final double SAME_MEDIAN = 1.15;

    /** A borrower is scaled to match here. Higher would suit a hedge better, but its few timings would not give it. */
    private static final double SCALE_PERCENT = 75;

    /** The most branches and classes of a kind. It is far more alike than a whole pool, so it needs fewer. */
    private static final int MAX_SIZE = 5;

    private final FitInput evidence;
    private final KindTable table;
    private final List<FittedKind> before;
    private final boolean needsPairs;
    private @Nullable Che ofPool;

    KindFitter(FitInput evidence, KindTable table, List<FittedKind> before, boolean needsPairs) {
        this.evidence = evidence;
        this.table = table;
        this.before = before;
        this.needsPairs = needsPairs;
    }

    List<FittedKind> fit() {
        List<FittedKind> oldest = before.stream()
                .filter(one -> one.source() != FittedKind.Source.BORROWED)
                .sorted(Comparator.comparingInt(one -> -one.age()))
                .limit(RENEWED)
                .toList();
        return evidence.byKind().stream()
                .filter(kind -> kind.durations().requestsWithFinished(1) > 0)
                .map(kind -> fit(kind, oldest))
                .toList();
    }

    private FittedKind fit(FitInput.OfKind seen, List<FittedKind> oldest) {
        Kind kind = table.numbered(seen.number());
        Durations durations = seen.durations();
        int requests = durations.requestsWithFinished(1);
        int pairs = durations.requestsWithFinished(2);
        FittedKind.Source source = requests < OWN_REQUESTS
                ? FittedKind.Source.BORROWED
                : pairs < OWN_PAIRS && needsPairs && seen.replicableShare() > 0
                        ? FittedKind.Source.UNPAIRED
                        : FittedKind.Source.OWN;
        double[] times = durations.finishedTimes();
        Arrays.sort(times);
        FittedKind old = before.stream()
                .filter(one -> one.kind().equals(kind))
                .findFirst()
                .orElse(null);
        if (old != null && source != FittedKind.Source.BORROWED) {
            boolean unchanged = old.source() == source
                    && !oldest.contains(old)
                    && isWithin(CHANGED_EVIDENCE, requests, old.requests())
                    && isWithin(CHANGED_EVIDENCE, pairs + 1, old.pairs() + 1);
            boolean knowsMore = old.source() == FittedKind.Source.OWN && source == FittedKind.Source.UNPAIRED;
            if ((unchanged || knowsMore)
                    && isWithin(
                            SAME_MEDIAN,
                            Percentiles.ofSorted(times, 50),
                            old.service().percentile(50, 1))) {
                return new FittedKind(
                        kind,
                        seen.share(),
                        seen.replicableShare(),
                        old.service(),
                        old.source(),
                        old.requests(),
                        old.pairs(),
                        old.fitError(),
                        knowsMore ? 0 : old.age() + 1);
            }
        }
        Che service = source == FittedKind.Source.BORROWED
                ? ofPool().scaled(Percentiles.ofSorted(times, SCALE_PERCENT) / ofPool().percentile(SCALE_PERCENT, 1))
                : CheSearch.fit(durations, MAX_SIZE, MAX_SIZE);
        double error = Accuracy.roughMeanError(service, KaplanMeier.fastestOf(1, durations));
        return new FittedKind(kind, seen.share(), seen.replicableShare(), service, source, requests, pairs, error, 0);
    }

    private Che ofPool() {
        if (ofPool == null) {
            Durations all = evidence.replicable.requestsWithFinished(1) > 0 ? evidence.replicable : evidence.singles;
            ofPool = CheSearch.fit(all, MAX_SIZE, MAX_SIZE);
        }
        return ofPool;
    }

    private static boolean isWithin(double factor, double one, double other) {
        return one <= factor * other && other <= factor * one;
    }
}
