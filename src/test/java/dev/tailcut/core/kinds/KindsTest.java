package dev.tailcut.core.kinds;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class KindsTest {
    private final SplittableRandom random = new SplittableRandom(1);
    private final Kinds kinds = new Kinds();
    private long nowNanos;

    @Test
    void restPathsLoseTheirIds() {
        run(3_000, () -> switch (random.nextInt(10)) {
            case 0 -> get("/api/items/" + random.nextInt(9_999) + "/reviews", 240);
            case 1 -> get("/api/users/" + new java.util.UUID(random.nextLong(), random.nextLong()), 20);
            case 2 -> sample("POST", "shop", "/api/items/" + random.nextInt(9_999), 4);
            default -> get("/api/items/" + random.nextInt(9_999) + "?utm_source=" + word(), 4);
        });

        assertThat(names())
                .containsExactlyInAnyOrder(
                        "GET /api/items/{id}",
                        "POST /api/items/{id}",
                        "GET /api/users/{id}",
                        "GET /api/items/{id}/reviews");
    }

    @Test
    void eachOperationIsAKindWithinTheBound() {
        var line = new RequestLine("POST", "shop", "/graphql");
        run(200, () -> new Sample(line.running(random.nextBoolean() ? "Cart" : "eth_call"), 0.01, Set.of()));

        assertThat(names()).containsExactlyInAnyOrder("POST /graphql Cart", "POST /graphql eth_call");
        assertThat(kinds.table().classify(line.running("Rare"))).isEqualTo(Kind.OTHER);

        run(4_000, () -> new Sample(line.running("Op" + random.nextInt(60)), 0.01, Set.of()));

        assertThat(names()).hasSize(Kind.MAX);
    }

    @Test
    void hashedAssetsAndSlugsCollapse() {
        run(4_000, () -> switch (random.nextInt(3)) {
            case 0 -> get("/static/app." + Long.toHexString(random.nextLong()) + ".js", 2);
            case 1 -> get("/static/" + Long.toHexString(random.nextLong()) + ".png", 9);
            default -> get("/blog/" + word() + "-" + word() + "-" + word(), 30);
        });

        assertThat(names()).containsExactlyInAnyOrder("GET /static/{id}.js", "GET /static/{id}.png", "GET /blog/{id}");
    }

    @Test
    void oneScriptIsSplitByItsQuery() {
        run(3_000, () -> switch (random.nextInt(10)) {
            case 0 -> get("/index.php?title=Page_" + random.nextInt(30) + "&action=history", 60);
            case 1 -> get("/index.php?search=" + (random.nextBoolean() ? "cats" : word()), 200);
            default -> get("/index.php?title=Page_" + random.nextInt(30), 20);
        });

        assertThat(nameOf("/index.php?action=history&title=Other")).contains("action=history");
        assertThat(Stream.of("?title=A", "?title=A&action=history", "?search=cats")
                        .map(query -> nameOf("/index.php" + query)))
                .doesNotHaveDuplicates()
                .allMatch(name -> name.startsWith("GET /index.php"));
        assertThat(names()).hasSize(3).noneMatch(name -> name.contains("cats") || name.contains("Page"));
    }

    @Test
    void grpcMethodsAndHostsAreToldApart() {
        run(3_000, () -> switch (random.nextInt(4)) {
            case 0 -> sample("POST", "api", "/shop.v1.Catalog/GetItem", 3);
            case 1 -> sample("POST", "api", "/shop.v1.Catalog/ListItems", 40);
            case 2 -> sample("GET", "Blog.example.org:8080", "/", 10);
            default -> sample("GET", "shop.example.org", "/", 100);
        });

        assertThat(names()).hasSize(4).contains("POST /shop.v1.Catalog/GetItem", "POST /shop.v1.Catalog/ListItems");
        assertThat(kinds.table().classify(new RequestLine("GET", "blog.example.org", "/")))
                .isNotEqualTo(kinds.table().classify(new RequestLine("GET", "shop.example.org:80", "/")));
    }

    @Test
    void requestsThatAreAlikeStayOneKind() {
        run(
                40_000,
                () -> get(
                        "/shop/"
                                + List.of("books", "games", "music", "tools", "toys")
                                        .get(random.nextInt(5)) + "?sort=" + (random.nextBoolean() ? "price" : "date"),
                        random.nextInt(25) == 0 ? 150 : 10));

        assertThat(names()).containsExactly("GET /shop/{name}");
    }

    @ParameterizedTest
    @EnumSource(Behaviour.class)
    void requestsOfLikeTimesAreSplitByTheirBehaviour(Behaviour behaviour) {
        Supplier<Sample> plain = () -> get(random.nextBoolean() ? "/left" : "/right", 10);
        run(1_000, plain);
        run(4_000, () -> {
            Sample one = plain.get();
            boolean shows = one.line().target().equals("/left") && random.nextInt(25) == 0;
            return new Sample(one.line(), one.seconds(), shows ? Set.of(behaviour) : Set.of());
        });

        assertThat(List.of(nameOf("/left"), nameOf("/right"))).containsExactly("GET /left", "GET /right");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/users/ann@example.org",
                "/users/ann%40example.org",
                "/users/9f86d081884c7d65",
                "/users/xKqPzLmNwRtYbVc",
                "/users/list?token=ann",
                "/users/list?q=ann",
                "/users/list?to=ann.example.org",
                "/users/%22,ann"
            })
    void aPrivateValueIsInNoNameHoweverCommonAndSlow(String target) {
        run(2_000, () -> random.nextInt(3) == 0 ? get(target, 100) : get("/users/list", 5));

        assertThat(names()).isNotEmpty().allMatch(name -> name.matches("GET /users/(list|\\{id})(\\?(token|q|to))?"));
    }

    @Test
    void aWordThatFewRequestsShareIsInNoName() {
        run(20_000, () -> random.nextInt(500) == 0 ? get("/users/ann", 500) : get("/users/" + word(), 5));

        assertThat(names()).containsExactly("GET /users/{name}");
    }

    @Test
    void aCrawlerFillsNoMoreThanTheTableAndDisplacesNoBusyKind() {
        run(200, () -> get("/api/items/" + random.nextInt(9_999), 4));
        Kind busy = kinds.table().classify(new RequestLine("GET", "shop", "/api/items/1"));
        for (int directory = 0; directory < 150; directory++) {
            String path = "/" + word() + "/1".repeat(3 + directory % 9);
            run(200, () -> get(random.nextBoolean() ? path + random.nextInt(999_999) : "/api/items/7", 4));
        }

        assertThat(names()).hasSize(Kind.MAX);
        assertThat(kinds.table().classify(new RequestLine("GET", "shop", "/api/items/1")))
                .isEqualTo(busy);

        run(2_000, () -> get("/checkout", 50));
        assertThat(names()).hasSize(Kind.MAX).contains("GET /checkout");
    }

    @Test
    void namedKindsKeepTheirNumbersThroughAReload() {
        kinds.setNamed(List.of("search", "export"), 0);
        Kind export = kinds.table().named("export");
        kinds.setNamed(List.of("export"), 1);

        assertThat(kinds.table().kinds()).containsExactly(Kind.OTHER, export);
        assertThat(kinds.table().named("search")).isEqualTo(Kind.OTHER);
    }

    @Test
    void anyTargetIsClassifiedAndEveryNameIsPlainText() {
        Supplier<Sample> noise = () -> get(
                random.ints(random.nextInt(7), 0, 12)
                        .mapToObj(i -> "///?&=a.,\"%1".substring(i, i + 1))
                        .collect(Collectors.joining("", random.nextInt(9) == 0 ? "" : "/", "")),
                1 << random.nextInt(8));
        KindTable table = KindLearner.learn(Stream.generate(noise).limit(10_000).toList());

        assertThat(table.kinds())
                .hasSizeGreaterThan(3)
                .allMatch(kind -> kind.name().matches("[\\w /{}.?&=]+"));
        assertThat(Stream.generate(noise).limit(10_000).map(one -> table.classify(one.line())))
                .isSubsetOf(table.kinds());
    }

    /** Offers samples at 200 a second. */
    private void run(int count, Supplier<Sample> traffic) {
        for (int i = 1; i <= count; i++) {
            kinds.offer(traffic.get());
            if (i % 50 == 0) {
                nowNanos += 250_000_000;
                kinds.review(nowNanos);
            }
        }
    }

    private Sample get(String target, double millis) {
        return sample("GET", "shop", target, millis);
    }

    private Sample sample(String method, String host, String target, double millis) {
        return new Sample(
                new RequestLine(method, host, target), millis / 1e3 * Math.exp(0.3 * random.nextGaussian()), Set.of());
    }

    private String word() {
        return random.ints(7, 'a', 'z').mapToObj(Character::toString).collect(Collectors.joining());
    }

    private String nameOf(String target) {
        return kinds.table().classify(new RequestLine("GET", "shop", target)).name();
    }

    private List<String> names() {
        return kinds.table().kinds().stream().skip(1).map(Kind::name).toList();
    }
}
