package dev.tailcut.live.routing;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RequestShapeTest {
    @ParameterizedTest
    @CsvSource({
        "/items/17, /items/9041, true",
        "/files/3f9a0c7be1, /files/d41d8cd98f00b204, true",
        "/socket.io/?transport=polling&t=OaBcD&sid=x1, /socket.io/?transport=polling&t=OaBdE&sid=Yk, true",
        "/poll?since=1700000000, /poll?since=1700000042, true",
        "/items/17, /items/17/export, false",
        "/export, /report, false",
        "/index.php?action=view, /index.php?action=export, false",
        "/pods, /pods?watch=true, false",
        "/a/b, /a?b, false"
    })
    void idsAndTokensVaryWithinAShape(String one, String other, boolean same) {
        assertThat(RequestShape.of("GET", one) == RequestShape.of("GET", other)).isEqualTo(same);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "*", "/", "?", "/a?", "/a?=&=", "//"})
    void theMethodAlwaysCounts(String target) {
        assertThat(RequestShape.of("GET", target)).isNotEqualTo(RequestShape.of("POST", target));
    }
}
