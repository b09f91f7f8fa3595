package dev.tailcut.core.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What failures set off under the adaptive hedge, on four backends whose requests usually take 10 ms. */
class RetriesTest {
    private static final double USUAL = 0.01;
    private static final Plan HEDGE = Plan.of(Policy.NONE, 1)
            .withPlacement(Placement.ROUND_ROBIN, false)
            .withBudget(0.25)
            .adaptive();

    private final SplittableRandom random = new SplittableRandom(1);
    private final RecordingDriver driver = new RecordingDriver();
    private final Scheduler<String> scheduler = new Scheduler<>(4, 100, 1_000, HEDGE, random.split(), driver);

    @BeforeEach
    void warmUp() {
        copiesOf(400, copy -> null);
    }

    @ParameterizedTest
    @EnumSource(names = {"NO_RESPONSE", "DIED"})
    void aRequestThatKillsTwoBackendsGoesToNoThird(Failure failure) {
        assertThat(copiesOf(1, copy -> failure)).isEqualTo(2);
        assertThat(driver.exhausted).hasSize(1);
    }

    @Test
    void aHedgeOfSeveralCopiesIsCutShortToo() {
        scheduler.steer(Plan.of(Policy.HEDGE, 4).withDelay(1), Hedging.OFF);

        assertThat(copiesOf(1, copy -> Failure.NO_RESPONSE)).isEqualTo(2);
    }

    @Test
    void aRequestThatHangsTwoBackendsGoesToNoThirdButThoseStuckBehindItDo() {
        Copy<String> first = submit();
        scheduler.stalled(first);
        Copy<String> second = newest();
        scheduler.stalled(second);
        assertThat(newest()).isSameAs(second).isNotSameAs(first);

        driver.nowSeconds += 1;
        IntStream.of(2, 3).forEach(backend -> scheduler.setHealthy(backend, false));
        scheduler.stalled(submit());
        IntStream.of(2, 3).forEach(backend -> scheduler.setHealthy(backend, true));
        assertThat(newest().backend()).isLessThan(2);
        scheduler.stalled(newest());

        assertThat(newest().number()).isEqualTo(3);
        assertThat(scheduler.answered(newest())).isTrue();
    }

    @Test
    void aRequestIsNotBlamedForBackendsThatFrozeTogetherWithAnother() {
        submit();
        Copy<String> first = submit();
        driver.nowSeconds += 3;

        scheduler.stalled(first);
        scheduler.stalled(newest());

        assertThat(newest().number()).isEqualTo(3);
    }

    @Test
    void aFrozenAddressIsNotSentTheRequestAgain() {
        scheduler.allowSameBackend(true);
        IntStream.range(1, 4).forEach(backend -> scheduler.setHealthy(backend, false));
        Copy<String> first = submit();

        scheduler.stalled(first);

        assertThat(newest()).isSameAs(first);
    }

    @Test
    void backendsThatWereDownBeforeCostNoRequest() {
        copiesOf(100, copy -> copy.backend() < 3 ? Failure.NOT_SENT : null);

        assertThat(driver.exhausted).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"ERROR_RESPONSE", "NO_RESPONSE"})
    void aPoolThatFailsEverythingIsSentEachRequestOnceUntilItMends(Failure failure) {
        assertThat(copiesOf(50, copy -> failure)).isLessThanOrEqualTo(60);
        assertThat(copiesOf(100, copy -> failure)).isEqualTo(100);
        assertThat(scheduler.notCopied().get(NotCopied.ALL_FAILING)).isGreaterThan(100);

        copiesOf(1, copy -> null);

        assertThat(copiesOf(1, copy -> copy.number() == 1 ? failure : null)).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.2, 0.3, 0.5, 0.8})
    void aPoolThatShedsSomeRequestsGetsAtMostAQuarterMore(double shed) {
        int copies = copiesOf(1_000, copy -> random.nextDouble() < shed ? Failure.ERROR_RESPONSE : null);

        assertThat(copies).isBetween(1_050, 1_250);
    }

    @Test
    void theErrorsOfOneBackendAreAllMadeGood() {
        copiesOf(1_000, copy -> copy.backend() == 0 && random.nextBoolean() ? Failure.ERROR_RESPONSE : null);

        assertThat(driver.exhausted).isEmpty();
    }

    /** Runs requests one by one, and counts their copies. Each fails as it is told to, or answers if that is null. */
    private int copiesOf(int requests, Function<Copy<String>, Failure> fate) {
        int before = driver.started.size();
        for (int request = 0; request < requests; request++) {
            int next = driver.started.size();
            submit();
            for (; next < driver.started.size(); next++) {
                Copy<String> copy = driver.started.get(next);
                Failure failure = fate.apply(copy);
                driver.nowSeconds += USUAL;
                if (failure == null) {
                    scheduler.answered(copy);
                } else {
                    scheduler.failed(copy, failure);
                }
                scheduler.release(copy, USUAL, failure == null);
            }
        }
        return driver.started.size() - before;
    }

    private Copy<String> submit() {
        scheduler.submit(new Request<>("r", true).contained());
        return newest();
    }

    private Copy<String> newest() {
        return driver.started.get(driver.started.size() - 1);
    }
}
