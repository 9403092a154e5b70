// Posts one file three times with Java's default client, which offers HTTP/2: `java Quote.java URL FILE`.

import java.io.ByteArrayInputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

class Quote {
    public static void main(String[] words) throws Exception {
        byte[] content = Files.readAllBytes(Path.of(words[1]));
        var whole = BodyPublishers.ofByteArray(content);
        var chunked = BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(content));
        var client = HttpClient.newHttpClient();
        for (var body : List.of(whole, chunked, whole)) {
            var request = HttpRequest.newBuilder(URI.create(words[0])).header("Content-Type", "application/json");
            System.out.println(client.send(request.POST(body).build(), BodyHandlers.ofString()).body());
        }
    }
}
