package dev.tailcut.live.control;

import static dev.tailcut.live.control.model.Samples.findings;
import static dev.tailcut.live.control.model.Samples.model;
import static dev.tailcut.live.control.model.Samples.nanos;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.live.control.model.RefitOutcome;
import dev.tailcut.live.control.model.SpellEstimate;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RefitScheduleTest {
    private static final Duration PERIOD = Duration.ofSeconds(5);

    private final RefitSchedule schedule = new RefitSchedule();

    @Test
    void aRefitIsDueAfterItsPeriodOrMuchLaterWhileTheProxyIsBusy() {
        schedule.started(0, PERIOD);

        assertThat(Stream.of(4.9, 5.0).map(at -> schedule.isRefitDue(nanos(at), false)))
                .containsExactly(false, true);
        assertThat(Stream.of(19.9, 20.0).map(at -> schedule.isRefitDue(nanos(at), true)))
                .containsExactly(false, true);
    }

    @Test
    void dearRefitsComeSoSeldomThatTheyTakeATwentiethOfACore() {
        for (double cost : new double[] {0.5, 1, 3}) {
            assertThat(cost * refitsInAnHour(cost) / 3_600).isCloseTo(0.05, within(0.002));
        }
        assertThat(refitsInAnHour(0.2)).isEqualTo(720);
        assertThat(refitsInAnHour(30)).isBetween(55, 60);
    }

    @Test
    void aChangeOfConditionsDoesNotWaitForTheAllowance() {
        schedule.started(0, PERIOD);
        schedule.account(nanos(5), 10, PERIOD);
        assertThat(schedule.isRefitDue(nanos(5), false)).isFalse();

        schedule.searchAtOnce(nanos(5));
        assertThat(schedule.isRefitDue(nanos(5), false)).isTrue();
    }

    private static int refitsInAnHour(double secondsEach) {
        var hourly = new RefitSchedule();
        int refits = 0;
        for (int second = 0; second < 3_600; second++) {
            hourly.account(nanos(second), refits * secondsEach, PERIOD);
            if (hourly.isRefitDue(nanos(second), false)) {
                hourly.started(nanos(second), PERIOD);
                refits++;
            }
        }
        return refits;
    }

    @Test
    void aRefitWithTooLittleDataIsRepeatedAfterASecond() {
        schedule.started(0, PERIOD);
        schedule.finished(findings(null), 0);

        assertThat(Stream.of(0.9, 1.0).map(at -> schedule.isRefitDue(nanos(at), false)))
                .containsExactly(false, true);
    }

    @Test
    void aSearchIsDueAfterAMinuteOrWhenTheEvidenceHasDoubled() {
        schedule.finished(findings(model()), 0);
        assertThat(Stream.of(59.9, 60.0).map(at -> schedule.isSearchDue(nanos(at))))
                .containsExactly(false, true);

        schedule.finished(new RefitOutcome.Findings(1_999, 100, 0, SpellEstimate.NONE, model(), false), 0);
        assertThat(schedule.isSearchDue(1)).isFalse();
        schedule.finished(new RefitOutcome.Findings(2_000, 100, 0, SpellEstimate.NONE, model(), false), 0);
        assertThat(schedule.isSearchDue(1)).isTrue();
    }

    @Test
    void theTrafficIsLookedAtTwiceASecond() {
        assertThat(Stream.of(0.0, 0.45, 0.5).map(at -> schedule.claimLook(nanos(at), PERIOD)))
                .containsExactly(true, false, true);
    }
}
