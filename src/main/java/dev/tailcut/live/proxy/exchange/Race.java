package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.proxy.http.Rank;
import dev.tailcut.live.proxy.safety.Answer;
import io.netty.channel.Channel;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A request's copies, and the choice among their answers.
 *
 * <p>While it has rivals, a copy's response is gathered before it is judged, since a head may come long before its
 * body. A success then wins at once. Any lesser answer is held while the copies that are running may do better, because
 * a wrong answer is usually the quick one. When none is left, or the wait is over, the best that is held wins.
 *
 * <p>In a dry run, and where later copies have been cut short, a later answer is held for as long as an earlier copy is
 * under way, and the earliest answer wins whatever it is.
 */
final class Race {
    /** The least time for which a redirect or a client error waits. A failure waits for stall-timeout. */
    private static final long LEAST_WAIT_NANOS = SECONDS.toNanos(1);

    /** The wait is at least this many times what the request usually takes, which all but stragglers stay within. */
    private static final int WAIT_FACTOR = 5;

    /** Of equal answers, one that is whole comes first, and then that of the earliest copy. */
    private static final Comparator<Attempt> BEST_LAST = Comparator.comparing(Attempt::rank)
            .thenComparing(attempt -> attempt.rank() != Rank.FAILURE || attempt.holdsWholeAnswer())
            .thenComparingInt(attempt -> -attempt.copy().number());

    private final Exchange exchange;
    private final Pool pool;

    /** The copies that have started, in the order of their numbers. */
    private final List<Attempt> attempts = new ArrayList<>(2);

    private @Nullable List<Channel> connectionsTaken;
    private @Nullable Future<?> timer;
    private boolean contested;
    private boolean earliestWins;
    private boolean decided;

    Race(Exchange exchange, Pool pool) {
        this.exchange = exchange;
        this.pool = pool;
    }

    List<Attempt> attempts() {
        return attempts;
    }

    void add(Attempt attempt) {
        contested = !attempts.isEmpty() || attempt.copy().request().hasSpares();
        earliestWins |= contested
                && (exchange.poolSettings().copying().dryRun()
                        || (!attempts.isEmpty()
                                && pool.safety().trustsOnlyFirstCopy(exchange.shape(), exchange.kind())));
        attempts.add(attempt);
    }

    /** The connections that its copies have used, to which each adds its own. */
    List<Channel> connectionsTaken() {
        if (connectionsTaken == null) {
            connectionsTaken = new ArrayList<>(2);
        }
        return connectionsTaken;
    }

    /** Whether the request has had more than one copy, or is planned to. */
    boolean isContested() {
        return contested;
    }

    boolean isDecided() {
        return decided;
    }

    /** Whether a copy's answer, now that it is gathered, need wait for no other. */
    boolean winsAtOnce(Attempt attempt) {
        Rank rank = attempt.rank();
        if (earliestWins) {
            return attempt.equals(earliest());
        }
        if (rank == Rank.SUCCESS || rank == Rank.FAILURE || !contested) {
            return rank != Rank.FAILURE;
        }
        for (Attempt other : attempts) {
            if ((other.holdsAnswer() || other.isGathering()) && other.rank().isBetterThan(rank)) {
                return false;
            }
        }
        return pool.safety()
                .isUsuallyAgreed(
                        exchange.shape(), exchange.kind(), attempt.received().status());
    }

    /** Ends each wait that is over, and times the next. Is called whenever a copy or the plan for one has moved on. */
    void review() {
        if (!contested || decided) {
            return;
        }
        stopTimer();
        long now = pool.nowNanos();
        long next = Long.MAX_VALUE;
        for (Attempt attempt : attempts) {
            if (attempt.isGathering()) {
                long until = attempt.gatherUntilNanos();
                if (now >= until || !pool.hasRival(attempt.copy())) {
                    attempt.judge();
                } else {
                    next = Math.min(next, until);
                }
            }
        }
        Attempt best = bestHeld();
        long until = best == null ? Long.MAX_VALUE : heldUntilNanos(best);
        if (now >= until) {
            settle();
        } else if (!decided && Math.min(next, until) != Long.MAX_VALUE) {
            timer = exchange.loop().schedule(this::review, Math.min(next, until) - now, NANOSECONDS);
        }
    }

    /** Gives the client the best answer that has begun, without more waiting. Returns whether the race is decided. */
    boolean settle() {
        for (Attempt attempt : attempts) {
            if (attempt.isGathering()) {
                attempt.judge();
            }
        }
        Attempt best = bestHeld();
        if (best != null) {
            exchange.withdraw();
            best.relayHeld();
        }
        return decided;
    }

    /** Ends the race, and with it the need for any answer that was held back. */
    void decide() {
        decided = true;
        stopTimer();
        for (int i = 0; i < attempts.size(); i++) {
            attempts.get(i).discardHeld();
        }
    }

    void abortWhere(Predicate<Attempt> condition, Outcome outcome) {
        for (Attempt attempt : attempts) {
            if (condition.test(attempt)) {
                attempt.abort(outcome);
            }
        }
    }

    /**
     * The timings of the copies, which must all have ended. A quick refusal beside a better answer is no service time.
     */
    List<CopyTiming> timings() {
        Rank best = Rank.FAILURE;
        for (int i = 0; i < attempts.size(); i++) {
            Attempt attempt = attempts.get(i);
            best = attempt.hasAnswered() && attempt.rank().isBetterThan(best) ? attempt.rank() : best;
        }
        var timings = new ArrayList<CopyTiming>(attempts.size());
        for (int i = 0; i < attempts.size(); i++) {
            Attempt attempt = attempts.get(i);
            CopyTiming own = attempt.timing();
            timings.add(
                    attempt.hasAnswered() && best.isBetterThan(attempt.rank())
                            ? new CopyTiming(
                                    own.backend(),
                                    own.startNanos(),
                                    own.durationNanos(),
                                    Outcome.FAILED,
                                    own.atBackend(),
                                    own.inPool())
                            : own);
        }
        return timings;
    }

    /** What the copies of a contested request answered, in their order. They must all have ended. */
    List<Answer> answers() {
        var answers = new ArrayList<Answer>(attempts.size());
        for (Attempt attempt : attempts) {
            Answer answer = attempt.hasAnswered() ? attempt.received().toAnswer(attempt.timing()) : null;
            if (answer != null) {
                answers.add(answer);
            }
        }
        return answers;
    }

    private @Nullable Attempt bestHeld() {
        Attempt best = null;
        for (Attempt attempt : attempts) {
            if (attempt.holdsAnswer() && (best == null || (!earliestWins && BEST_LAST.compare(attempt, best) > 0))) {
                best = attempt;
            }
        }
        return best;
    }

    /** The first copy that has an answer, or may yet give one. */
    private @Nullable Attempt earliest() {
        return attempts.stream()
                .filter(attempt -> attempt.isUnderWay() || attempt.holdsAnswer())
                .findFirst()
                .orElse(null);
    }

    private long heldUntilNanos(Attempt best) {
        if (earliestWins) {
            return best.equals(earliest()) ? Long.MIN_VALUE : Long.MAX_VALUE;
        }
        return best.received().headNanos() + waitNanos(best.rank());
    }

    private long waitNanos(Rank rank) {
        long least = rank == Rank.FAILURE
                ? Math.max(
                        LEAST_WAIT_NANOS,
                        exchange.poolSettings().checks().stallTimeout().toNanos())
                : LEAST_WAIT_NANOS;
        return Math.max(least, WAIT_FACTOR * pool.usualNanos(exchange.kind()));
    }

    private void stopTimer() {
        if (timer != null) {
            timer.cancel(false);
            timer = null;
        }
    }
}
