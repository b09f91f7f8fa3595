import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.handler.AbstractHandler;

/**
 * A shop on Jetty, whose argument is its port. It never sleeps and never calls the collector. Its catalogue is a large
 * live heap, and what it keeps for each visit lives long enough to be promoted, so the old generation fills and is
 * collected with the world stopped.
 */
public final class Shop extends AbstractHandler {
    private static final int PRODUCTS = 200_000;
    private static final int CATEGORIES = 200;
    private static final int VISITS_KEPT = 200;
    private static final int SUGGESTIONS = 500;

    private record Product(int id, String name, String description, int cents, List<String> tags) {}

    private record Suggestion(Product product, String link) {}

    private final List<Product> catalogue =
            IntStream.range(0, PRODUCTS).mapToObj(Shop::product).toList();
    private final AtomicReferenceArray<List<Suggestion>> visits = new AtomicReferenceArray<>(VISITS_KEPT);
    private final AtomicInteger visitCount = new AtomicInteger();

    public static void main(String[] args) throws Exception {
        var server = new Server(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[0])));
        server.setHandler(new Shop());
        server.start();
        System.out.println("Listening");
    }

    private static Product product(int id) {
        return new Product(
                id,
                "Product " + id,
                "Made to last, in batch " + id * 31 + ", and sent within two days",
                id * 7919 % 20_000,
                List.of("colour-" + id % 12, "size-" + id % 7));
    }

    @Override
    public void handle(String path, Request base, HttpServletRequest request, HttpServletResponse response)
            throws IOException {
        System.out.println(request.getMethod() + " " + path);
        if (!path.matches("/(products|categories)/[0-9]{1,6}")) {
            return;
        }
        int id = Integer.parseInt(path.substring(path.lastIndexOf('/') + 1));
        List<Suggestion> suggestions = suggestionsFor(id);
        visits.set(visitCount.getAndIncrement() % VISITS_KEPT, suggestions);

        response.setContentType("text/html");
        PrintWriter page = response.getWriter();
        for (Product product : path.startsWith("/products/") ? List.of(catalogue.get(id % PRODUCTS)) : cheapest(id)) {
            page.printf(
                    "<h2>%s</h2><p>%s %s %.2f</p>%n",
                    product.name(), product.description(), product.tags(), product.cents() / 100.0);
        }
        suggestions.stream().limit(20).forEach(suggestion -> page.println(suggestion.link()));
        base.setHandled(true);
    }

    private List<Suggestion> suggestionsFor(int id) {
        var suggestions = new ArrayList<Suggestion>();
        for (int i = 1; i <= SUGGESTIONS; i++) {
            Product other = catalogue.get((id + i * 389) % PRODUCTS);
            suggestions.add(new Suggestion(other, "<a href='/products/" + other.id() + "'>" + other.name() + "</a>"));
        }
        suggestions.sort(
                Comparator.comparingInt(suggestion -> suggestion.product().cents()));
        return suggestions;
    }

    private List<Product> cheapest(int category) {
        return IntStream.iterate(category % CATEGORIES, id -> id < PRODUCTS, id -> id + CATEGORIES)
                .mapToObj(catalogue::get)
                .sorted(Comparator.comparingInt(Product::cents).thenComparing(Product::name))
                .limit(100)
                .toList();
    }
}
