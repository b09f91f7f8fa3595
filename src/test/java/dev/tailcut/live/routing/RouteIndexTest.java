package dev.tailcut.live.routing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RouteIndexTest {
    private static final List<String> SEGMENTS =
            List.of("a", "A", "a.json", "b", ".well-known", "%20a", "%C3%89", "é", "*");
    private static final List<String> HOSTS = List.of("example.com", "a.example.com", "b.a.example.com", "other", "");
    private static final List<String> ROUTE_HOSTS = List.of("example.com", "*.example.com", "*.a.example.com", "other");

    private final SplittableRandom random = new SplittableRandom(1);

    @Test
    void noRouteThatAPathCouldMeanIsMissed() {
        for (int table = 0; table < 100; table++) {
            List<Route> routes = Stream.generate(() -> route(random.nextBoolean() ? null : any(ROUTE_HOSTS), path()))
                    .limit(30)
                    .distinct()
                    .toList();
            var index = new RouteIndex(routes);
            for (int request = 0; request < 50; request++) {
                String host = any(HOSTS);
                var path = ParsedPath.of(path());

                assertThat(index.near(host, path))
                        .filteredOn(route -> bearsOn(route, host, path))
                        .isEqualTo(routes.stream()
                                .filter(route -> bearsOn(route, host, path))
                                .toList());
            }
        }
    }

    @Test
    void aRequestMeetsOnlyItsOwnOfAThousandRoutes() {
        List<Route> routes = IntStream.range(0, 1_000)
                .mapToObj(i -> route("site" + i % 10, "/api/part" + i / 10))
                .toList();

        assertThat(new RouteIndex(routes).near("site3", ParsedPath.of("/api/part42/7?a=b")))
                .containsExactly(routes.get(423));
    }

    private static boolean bearsOn(Route route, String host, ParsedPath path) {
        return route.coversHost(host) && (route.coversPath(path.segments()) || path.couldMean(route.prefix()));
    }

    private static Route route(String host, String path) {
        return new Route(host, Route.prefixOf(path).orElseThrow(), null, null, null, null, null, null, null);
    }

    private String path() {
        return Stream.generate(() -> any(SEGMENTS)).limit(random.nextInt(4)).collect(Collectors.joining("/", "/", ""));
    }

    private String any(List<String> options) {
        return options.get(random.nextInt(options.size()));
    }
}
