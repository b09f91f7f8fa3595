package dev.tailcut.live.proxy.exchange;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.testbed.VirtualTimers;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two thousand requests of one shape, in virtual time. */
class PollsTest {
    private static final int SHAPE = 7;
    private static final int REQUESTS = 2_000;

    private final Polls polls = new Polls();
    private final VirtualTimers timers = new VirtualTimers();
    private final SplittableRandom random = new SplittableRandom(1);
    private int asked;
    private int polled;

    @ParameterizedTest
    @CsvSource({"20, 1, true", "20, 1, false", "40, 1, false", "30, 4, true"})
    void theConsumersOfABusyQueueAreKnownFromTheirFirstAnswers(double messagesASecond, int batch, boolean inOrder) {
        var waiting = new ArrayList<Runnable>();
        IntStream.range(0, 12).forEach(consumer -> poll(waiting));

        while (asked < REQUESTS) {
            timers.runUntil(timers.now() + batch * random.nextExponential() / messagesASecond);
            for (int message = 0; message < batch && !waiting.isEmpty(); message++) {
                waiting.remove(inOrder ? 0 : random.nextInt(waiting.size())).run();
            }
        }

        assertThat(polled).isGreaterThan(REQUESTS * 95 / 100);
    }

    @ParameterizedTest
    @CsvSource({"2, false", "50, false", "500, false", "50, true"})
    void independentClientsOfASlowPageAreNot(double perSecond, boolean evenly) {
        while (asked < REQUESTS) {
            timers.runUntil(timers.now() + (evenly ? 1 : random.nextExponential()) / perSecond);
            timers.at(timers.now() + random.nextDouble(0.1, 0.4), ask());
        }

        assertThat(polled).isLessThan(REQUESTS / 100);
    }

    @Test
    void norIsALoadTestOfAQuickPageWithStragglers() {
        while (asked < REQUESTS) {
            Runnable answer = ask();
            timers.runUntil(timers.now() + (random.nextDouble() < 0.06 ? 0.3 : 0.02));
            answer.run();
        }

        assertThat(polled).isLessThan(REQUESTS / 100);
    }

    private void poll(List<Runnable> waiting) {
        Runnable answer = ask();
        waiting.add(() -> {
            answer.run();
            timers.at(timers.now() + 0.002, () -> poll(waiting));
        });
    }

    /** Returns what answers the request. */
    private Runnable ask() {
        long askedNanos = nowNanos();
        asked++;
        polled += polls.asked(SHAPE, askedNanos) ? 1 : 0;
        return () -> polls.answered(SHAPE, askedNanos, nowNanos());
    }

    private long nowNanos() {
        return (long) (timers.now() * 1e9);
    }
}
