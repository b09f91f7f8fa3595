package dev.tailcut.live.proxy.safety;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.Rank;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Learns from a pool's answers which requests may be copied, and which of their lesser answers can be believed.
 *
 * <p>It keeps a history for each kind, and one for each {@code RequestShape}. A shape is known from its first request
 * and is narrow, so one unsafe route costs no other its copies. A kind covers what shapes cannot: paths with a slug or
 * a token in them, each of which is seen once. So a shape's own history comes first, and its kind's stands in for what
 * it lacks.
 *
 * <p>It has no clock or I/O, and any thread may call it.
 */
public final class CopySafety {
    /** Far more than the sorts of request that a site has. A new shape replaces a safe one in the same place. */
    private static final int SHAPE_BITS = 12;

    /**
     * Under a plan that cancels, one in this many lesser answers that win at once is still compared with its losers.
     */
    private static final int CHECK_ONE_IN = 8;

    private final AtomicReferenceArray<@Nullable AnswerHistory> byShape = new AtomicReferenceArray<>(1 << SHAPE_BITS);
    private final AtomicReferenceArray<@Nullable AnswerHistory> byKind = new AtomicReferenceArray<>(Kind.MAX + 1);
    private final AtomicInteger lesserWins = new AtomicInteger();
    private final Findings findings;
    private final BooleanSupplier planIsFixed;

    public CopySafety(BooleanSupplier planIsFixed, Consumer<String> log) {
        this.planIsFixed = planIsFixed;
        findings = new Findings(log);
    }

    public List<Finding> findings(long nowNanos) {
        return findings.current(nowNanos);
    }

    public void tooQuick(Backend backend, Kind kind, long nowNanos) {
        findings.tooQuick(backend, kind, nowNanos);
    }

    /**
     * False if a backend has forbidden copies of such requests, or if their copies disagree and the plan is not fixed.
     */
    public boolean allowsCopies(int shape, Kind kind, long nowNanos) {
        AnswerHistory own = find(shape);
        AnswerHistory ofKind = historyOf(kind);
        if ((own != null ? own : ofKind).isForbidden()) {
            return false;
        }
        if (own != null && isStopped(own, nowNanos)) {
            if (!kind.equals(own.kind)) {
                findings.rename(own, kind, nowNanos);
            }
            return false;
        }
        return !isStopped(ofKind, nowNanos) || (own != null && own.isWatched() && own.dispute == null);
    }

    /** Whether a later copy of such a request has lately been cut short, so that only the first is to be believed. */
    public boolean trustsOnlyFirstCopy(int shape, Kind kind) {
        AnswerHistory own = find(shape);
        boolean byKind = (own == null || !own.isWatched()) && historyOf(kind).hasCutShort();
        return (byKind || (own != null && own.hasCutShort())) && !planIsFixed.getAsBoolean();
    }

    /** Whether enough such requests have been answered for {@code auto} to copy one. */
    public boolean hasWatched(int shape, Kind kind) {
        if (kind.number() != Kind.OTHER.number() && historyOf(kind).isWatched()) {
            return true;
        }
        AnswerHistory own = find(shape);
        return own != null && own.isWatched();
    }

    /** Whether the shape itself, and not only its kind, has been found unsafe to copy. */
    public boolean isUnsafe(int shape, long nowNanos) {
        AnswerHistory own = find(shape);
        return own != null && (own.isForbidden() || own.isDisputed(nowNanos));
    }

    /** Whether the copies of such requests usually agree on a redirect or a client error like this one. */
    public boolean isUsuallyAgreed(int shape, Kind kind, int status) {
        AnswerHistory own = find(shape);
        if (own != null && (own.trusts(status) || own.doubts(status))) {
            return own.trusts(status);
        }
        // The requests that are of no known kind have nothing in common.
        return kind.number() != Kind.OTHER.number() && historyOf(kind).trusts(status);
    }

    /** Whether the losers to a lesser answer should run on, so that it is noticed if they stop agreeing. */
    public boolean isDueForCheck() {
        return lesserWins.incrementAndGet() % CHECK_ONE_IN == 0;
    }

    /** Takes each response to a request that could be copied. */
    public void answered(int shape, Kind kind, boolean forbidsCopies, long nowNanos) {
        historyOf(shape, kind, nowNanos).addAnswer(forbidsCopies);
        AnswerHistory ofKind = historyOf(kind);
        if (ofKind.addAnswer(forbidsCopies)) {
            findings.banChanged(ofKind, nowNanos);
        }
    }

    /** Takes the answers to one request, in the order of its copies. Returns whether they disagree. */
    public boolean compare(int shape, Kind kind, List<Answer> answers, long nowNanos) {
        AnswerHistory own = historyOf(shape, kind, nowNanos);
        AnswerHistory ofKind = historyOf(kind);
        Disagreement disagreement = answers.size() < 2 ? null : Disagreement.among(answers);
        learnFrom(answers, disagreement == null, own);
        learnFrom(answers, disagreement == null, ofKind);
        if (disagreement != null) {
            // A shape that keeps disagreeing is judged by itself, so only its first time counts against its kind.
            if (own.dispute == null) {
                findings.disagreed(ofKind, kind, disagreement, planIsFixed.getAsBoolean(), nowNanos);
            }
            findings.disagreed(own, kind, disagreement, planIsFixed.getAsBoolean(), nowNanos);
        } else if (answers.size() > 1) {
            addAgreement(own, nowNanos);
            addAgreement(ofKind, nowNanos);
        }
        return disagreement != null;
    }

    private static void learnFrom(List<Answer> answers, boolean agreed, AnswerHistory history) {
        Answer lesser = null;
        int compared = 0;
        boolean succeeded = false;
        for (Answer answer : answers) {
            compared += answer.rank() == Rank.FAILURE ? 0 : 1;
            succeeded |= answer.rank() == Rank.SUCCESS;
            boolean isLesser = answer.rank() == Rank.REDIRECT || answer.rank() == Rank.CLIENT_ERROR;
            if (isLesser && (lesser == null || lesser.rank().isBetterThan(answer.rank()))) {
                lesser = answer;
            }
        }
        if (lesser != null && compared > 1) {
            history.addLesser(lesser.status(), agreed && !succeeded);
        }
    }

    private void addAgreement(AnswerHistory history, long nowNanos) {
        if (!history.everAgreed) {
            history.everAgreed = true;
        }
        // While a kind is stopped, only its shapes that are known to agree are copied, and they cannot clear the
        // others.
        if (history.dispute != null && !isStopped(history, nowNanos)) {
            findings.agreed(history);
        }
    }

    private boolean isStopped(AnswerHistory history, long nowNanos) {
        return history.isDisputed(nowNanos) && !planIsFixed.getAsBoolean();
    }

    private @Nullable AnswerHistory find(int shape) {
        AnswerHistory history = byShape.get(indexOf(shape));
        return history != null && history.shape == shape ? history : null;
    }

    private AnswerHistory historyOf(int shape, Kind kind, long nowNanos) {
        AnswerHistory present = byShape.get(indexOf(shape));
        if (present != null && present.shape == shape) {
            return present;
        }
        var fresh = new AnswerHistory(shape, kind);
        // A crawler's stream of new shapes must not displace one that is known to be unsafe.
        if (present == null || !(present.isForbidden() || present.isDisputed(nowNanos))) {
            byShape.compareAndSet(indexOf(shape), present, fresh);
        }
        return fresh;
    }

    private AnswerHistory historyOf(Kind kind) {
        AnswerHistory present = byKind.get(kind.number());
        if (present != null && present.kind.equals(kind)) {
            return present;
        }
        var fresh = new AnswerHistory(0, kind);
        if (byKind.compareAndSet(kind.number(), present, fresh) && present != null) {
            findings.forget(present);
        }
        return fresh;
    }

    /** Spreads a shape's bits by Fibonacci hashing. */
    private static int indexOf(int shape) {
        return (shape * 0x9e3779b9) >>> (Integer.SIZE - SHAPE_BITS);
    }
}
