package dev.tailcut.live.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.control.ControlSettings;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.Samples;
import dev.tailcut.model.planning.Prediction;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CandidateRowsTest {
    private static final ControlSettings SETTINGS = ServeConfig.read(YamlFile.parse("test", "backends: [unused:1]"))
            .pools()
            .get(0)
            .control();
    private static final Plan SINGLE = SETTINGS.plans().singleCopy();
    private static final Plan CHOSEN = Samples.IDLE_COPIES;

    @ParameterizedTest
    @CsvSource({
        "0.075, 0.020, more work",
        "0.075, 0.011, not yet confirmed",
        "0.112, 0.020, as good",
        "0.200, 0.020, ''"
    })
    void aCandidateThatLooksBetterSaysWhyItWasPassedOver(double seconds, double cost, String note) {
        assertThat(row(Samples.prediction(Samples.QUEUEING_COPIES, seconds, cost))
                        .note())
                .isEqualTo(note);
    }

    @Test
    void onlyCancellingSavesWork() {
        assertThat(row(Samples.prediction(Samples.QUEUEING_COPIES, 0.2, 0.0098)).extra())
                .isZero();
        assertThat(row(Samples.prediction(Plan.of(Policy.CANCEL_ON_COMPLETE, 2), 0.2, 0.0098))
                        .extra())
                .isNegative();
    }

    @Test
    void aPlanForKindsSaysWhatEachFollows() {
        Plan plan = Plan.ofKinds(Map.of(Kind.OTHER.number(), CHOSEN));

        assertThat(row(Samples.prediction(plan, 0.2, 0.02)).kinds()).containsExactly("other: " + CHOSEN.label());
    }

    private static CandidateRows.Row row(Prediction candidate) {
        FittedModel model = Samples.model(
                candidate, Samples.prediction(CHOSEN, 0.114, 0.012), Samples.prediction(SINGLE, 0.9, 0.01));
        return new CandidateRows(model, SETTINGS, CHOSEN).all().get(0);
    }
}
