package dev.tailcut.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class FactsTest {
    @Test
    void additionsAreNoLoss() {
        assertThat(facts("flags => -a").lostIn(facts("flags => -a -b", "keys => c")))
                .isEmpty();
    }

    @Test
    void aMissingWordOrSubjectIsALoss() {
        assertThat(facts("flags => -a -b", "keys => c").lostIn(facts("flags => -a")))
                .containsExactly("flags: lost [-b], and has [-a]", "keys: lost [c], and has []");
    }

    @Test
    void aFigureMayMoveOnlyWithinItsRecordedTolerance() {
        Facts recorded = facts("mean => 100~0.01");

        assertThat(recorded.lostIn(facts("mean => 100.9~0.01"))).isEmpty();
        assertThat(recorded.lostIn(facts("mean => 101.1~0.5"))).hasSize(1);
        assertThat(recorded.lostIn(facts("mean => 98.9~0.01"))).hasSize(1);
    }

    @Test
    void aFieldKeepsItsTypeAndANullOneItsPlace() throws IOException {
        Facts recorded = fields("{'pools': [{'slots': 4, 'model': null}]}");

        assertThat(recorded.lostIn(fields("{'pools': [{'slots': 0.5, 'model': {}, 'hold': null}]}")))
                .isEmpty();
        assertThat(recorded.lostIn(fields("{'pools': [{'slots': 'auto'}]}")))
                .containsExactly("status/pools[]: lost [model:, slots:number], and has [slots:string]");
    }

    private static Facts facts(String... lines) {
        return Facts.parse(List.of(lines));
    }

    private static Facts fields(String json) throws IOException {
        var facts = new Facts();
        facts.addFields("status", new ObjectMapper().readTree(json.replace('\'', '"')));
        return facts;
    }
}
