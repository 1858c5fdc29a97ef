"""Square levels over Q, by Manin symbols."""
