package dev.tailcut.live.proxy.safety;

import dev.tailcut.core.time.Backoff;
import dev.tailcut.live.proxy.backend.Backend;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The recent disagreements among the copies of one sort of request: whether there are too many for chance, and whether
 * one backend explains them.
 */
final class Dispute {
    /** A disagreement adds this to the score and an agreement takes 1, so it climbs if over a fifth disagree. */
    private static final int STEP = 4;

    /** A body that is cut short adds this, since the client cannot tell. Two in ten comparisons then suffice. */
    private static final int CUT_SHORT_STEP = 16;

    /**
     * Six disagreements in a row reach this. Where one request in twenty races with a write, that all but never
     * happens.
     */
    private static final int PROVEN = 24;

    /** So many suffice if the copies have never agreed and no backend explains it. Each more may fail a sign-in. */
    private static final int PROVEN_WITHOUT_AGREEMENT = 3;

    /** Enough disagreements to tell a backend that is in nearly all of them from one that is in half. */
    private static final int KEPT = 16;

    /** Once there are more than this many, one in this many may be left unexplained by a faulty backend. */
    private static final int STRAYS = 4;

    private final Deque<Disagreement> recent = new ArrayDeque<>();

    /** Copies stop for a deployment's length at first, and for ever longer if they still disagree afterwards. */
    private final Backoff pause = new Backoff(Duration.ofMinutes(5), 4, Duration.ofDays(1));

    private int score;
    private volatile boolean cutShort;

    /** Whether any of its disagreements was a body cut short. It needs no lock. */
    boolean hasCutShort() {
        return cutShort;
    }

    /** Returns whether there have now been too many for chance. */
    boolean add(Disagreement disagreement, boolean everAgreed) {
        if (recent.size() == KEPT) {
            recent.removeFirst();
        }
        recent.addLast(disagreement);
        int step = switch (disagreement.strength()) {
            case WEAK -> 1;
            case PLAIN -> STEP;
            case CUT_SHORT -> {
                cutShort = true;
                yield CUT_SHORT_STEP;
            }
        };
        score = Math.min(PROVEN, score + step);
        if (!everAgreed
                && score >= PROVEN_WITHOUT_AGREEMENT * STEP
                && disagreement.strength() == Disagreement.Strength.PLAIN
                && Stream.of(Disagreement.Side.values())
                        .allMatch(side -> explaining(side).isEmpty())) {
            score = PROVEN;
        }
        return score == PROVEN;
    }

    /** Returns whether the copies have now agreed often enough to end the dispute. */
    boolean addAgreement() {
        return --score <= 0;
    }

    /** Begins a pause in copying, unless one is running, and returns when it ends. */
    long pauseFrom(long nowNanos) {
        if (!pause.isPausing(nowNanos)) {
            pause.begin(nowNanos);
        }
        return pause.endNanos();
    }

    /** The one backend whose fault explains the disagreements, or null if none does or two do equally. */
    @Nullable
    Backend culprit() {
        for (Disagreement.Side side : Disagreement.Side.values()) {
            Set<Backend> backends = explaining(side);
            if (backends.size() == 1) {
                return backends.iterator().next();
            }
        }
        return null;
    }

    /** The backends that were on the given side of nearly every disagreement. */
    private Set<Backend> explaining(Disagreement.Side side) {
        Map<Backend, List<Disagreement.Suspect>> sightings = recent.stream()
                .flatMap(one -> one.suspects().stream())
                .filter(suspect -> suspect.side() == side)
                .collect(Collectors.groupingBy(Disagreement.Suspect::backend, HashMap::new, Collectors.toList()));
        sightings.values().removeIf(seen -> !explains(seen, side));
        return sightings.keySet();
    }

    private boolean explains(List<Disagreement.Suspect> seen, Disagreement.Side side) {
        // A request that works once also does best at its first copy, and placement may always send that to one
        // backend.
        boolean likeOneTime = side == Disagreement.Side.BETTER && seen.stream().allMatch(Disagreement.Suspect::first);
        return !likeOneTime && recent.size() - seen.size() <= Math.max(0, recent.size() - STRAYS) / STRAYS;
    }
}
